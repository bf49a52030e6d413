package dev.varve.gc;

import dev.varve.volume.Encrypted;

@Encrypted
class EncryptedCollectorTest extends CollectorTest {}
