package dev.varve.crypto;

import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.KeyFactory;
import java.security.spec.NamedParameterSpec;
import java.security.spec.XECPrivateKeySpec;
import java.security.spec.XECPublicKeySpec;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.KeyAgreement;
import javax.crypto.Mac;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** The JDK's algorithms. They are fast only under its optimizing compiler. */
final class JdkCiphers implements Ciphers {
    private static final GCMParameterSpec ZERO_NONCE = new GCMParameterSpec(8 * BLOCK, new byte[12]);

    @Override
    public void encrypt(byte[] key, byte[] associated, byte[] data, int offset, int length) {
        try {
            gcm(Cipher.ENCRYPT_MODE, key, associated).doFinal(data, offset, length, data, offset);
        } catch (GeneralSecurityException e) {
            throw missing(e);
        }
    }

    @Override
    public boolean decrypt(byte[] key, byte[] associated, byte[] data, int offset, int length) {
        try {
            gcm(Cipher.DECRYPT_MODE, key, associated).doFinal(data, offset, length + BLOCK, data, offset);
            return true;
        } catch (AEADBadTagException e) {
            return false;
        } catch (GeneralSecurityException e) {
            throw missing(e);
        }
    }

    @Override
    @SuppressWarnings("InsecureCryptoUsage") // It serves as a keyed function of single blocks, and encrypts no message.
    public void permute(byte[] key, byte[] blocks) {
        try {
            Cipher cipher = Cipher.getInstance("AES/ECB/NoPadding");
            cipher.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(key, "AES"));
            cipher.doFinal(blocks, 0, blocks.length, blocks, 0);
        } catch (GeneralSecurityException e) {
            throw missing(e);
        }
    }

    @Override
    public byte[] hmac(byte[] key, byte[] message) {
        try {
            Mac mac = Mac.getInstance("HmacSHA256");
            mac.init(new SecretKeySpec(key, "HmacSHA256"));
            return mac.doFinal(message);
        } catch (GeneralSecurityException e) {
            throw missing(e);
        }
    }

    @Override
    public byte @Nullable [] x25519(byte[] scalar, byte[] point) {
        byte[] bigEndian = new byte[KEY];
        for (int i = 0; i < KEY; i++) {
            bigEndian[i] = point[KEY - 1 - i];
        }
        BigInteger u = new BigInteger(1, bigEndian).clearBit(8 * KEY - 1);
        try {
            KeyFactory keys = KeyFactory.getInstance("X25519");
            KeyAgreement agreement = KeyAgreement.getInstance("X25519");
            agreement.init(keys.generatePrivate(new XECPrivateKeySpec(NamedParameterSpec.X25519, scalar)));
            agreement.doPhase(keys.generatePublic(new XECPublicKeySpec(NamedParameterSpec.X25519, u)), true);
            return agreement.generateSecret();
        } catch (InvalidKeyException smallOrder) {
            return null;
        } catch (GeneralSecurityException e) {
            throw missing(e);
        }
    }

    private static Cipher gcm(int mode, byte[] key, byte[] associated) throws GeneralSecurityException {
        Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
        cipher.init(mode, new SecretKeySpec(key, "AES"), ZERO_NONCE);
        cipher.updateAAD(associated);
        return cipher;
    }

    private static IllegalStateException missing(GeneralSecurityException cause) {
        return new IllegalStateException("this Java lacks a standard algorithm", cause);
    }
}
