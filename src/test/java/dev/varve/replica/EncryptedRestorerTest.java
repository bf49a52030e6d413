package dev.varve.replica;

import dev.varve.volume.Encrypted;

@Encrypted
class EncryptedRestorerTest extends RestorerTest {}
