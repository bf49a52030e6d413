package dev.varve.gc;

import dev.varve.volume.Encrypted;

@Encrypted
class EncryptedRecompressTest extends RecompressTest {}
