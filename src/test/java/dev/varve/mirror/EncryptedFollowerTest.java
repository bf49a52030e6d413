package dev.varve.mirror;

import dev.varve.volume.Encrypted;

@Encrypted
class EncryptedFollowerTest extends FollowerTest {}
