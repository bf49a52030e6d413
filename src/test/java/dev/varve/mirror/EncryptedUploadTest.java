package dev.varve.mirror;

import dev.varve.volume.Encrypted;

@Encrypted
class EncryptedUploadTest extends UploadTest {}
