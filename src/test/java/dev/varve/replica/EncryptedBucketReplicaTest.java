package dev.varve.replica;

import dev.varve.volume.Encrypted;

@Encrypted
class EncryptedBucketReplicaTest extends BucketReplicaTest {}
