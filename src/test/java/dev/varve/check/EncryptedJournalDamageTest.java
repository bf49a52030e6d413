package dev.varve.check;

import dev.varve.volume.Encrypted;

@Encrypted
class EncryptedJournalDamageTest extends JournalDamageTest {}
