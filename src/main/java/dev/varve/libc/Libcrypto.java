package dev.varve.libc;

import com.kenai.jffi.CallContext;
import com.kenai.jffi.Function;
import com.kenai.jffi.HeapInvocationBuffer;
import com.kenai.jffi.Invoker;
import com.kenai.jffi.Library;
import com.kenai.jffi.Type;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Calls into the host's OpenSSL, 1.1.1 or later. Keys have 32 bytes. Thread-safe. */
public final class Libcrypto {
    private static final int KEY = 32;
    private static final int TAG = 16;
    private static final int NONCE = 12;
    private static final int PIECE = 64 << 10;
    private static final int GET_TAG = 0x10;
    private static final int SET_TAG = 0x11;
    private static final int X25519 = 1034;

    private static final Invoker INVOKER = Jffi.invoker();

    /** As with {@link LibcFunction}, one signature serves all functions. */
    private static final CallContext WORDS = new CallContext(
            Type.SINT64, Type.SINT64, Type.SINT64, Type.SINT64, Type.SINT64, Type.SINT64, Type.SINT64, Type.SINT64);

    private final Library library = open();
    private final Function newContext = find("EVP_CIPHER_CTX_new");
    private final Function freeContext = find("EVP_CIPHER_CTX_free");
    private final Function control = find("EVP_CIPHER_CTX_ctrl");
    private final Function init = find("EVP_CipherInit_ex");
    private final Function update = find("EVP_CipherUpdate");
    private final Function finish = find("EVP_CipherFinal_ex");
    private final Function hmac = find("HMAC");
    private final Function newPrivateKey = find("EVP_PKEY_new_raw_private_key");
    private final Function newPublicKey = find("EVP_PKEY_new_raw_public_key");
    private final Function freeKey = find("EVP_PKEY_free");
    private final Function newAgreement = find("EVP_PKEY_CTX_new");
    private final Function freeAgreement = find("EVP_PKEY_CTX_free");
    private final Function initAgreement = find("EVP_PKEY_derive_init");
    private final Function setPeer = find("EVP_PKEY_derive_set_peer");
    private final Function derive = find("EVP_PKEY_derive");
    private final Function clearErrors = find("ERR_clear_error");
    private final long gcm = call(find("EVP_aes_256_gcm"));
    private final long ecb = call(find("EVP_aes_256_ecb"));
    private final long sha256 = call(find("EVP_sha256"));

    /** @throws UnsatisfiedLinkError if the host has none, or one that refuses an algorithm, as in FIPS mode */
    public Libcrypto() {
        byte[] any = new byte[KEY];
        any[0] = 9;
        if (x25519(any, any) == null) {
            throw new UnsatisfiedLinkError("libcrypto refuses X25519");
        }
    }

    /** AES-256-GCM in place, with a nonce of zeros and the tag after the range. Returns whether the tag is right. */
    public boolean gcm(boolean encrypt, byte[] key, byte[] associated, byte[] data, int offset, int length) {
        long context = pointer(call(newContext));
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            long count = buffer.reserve(Integer.BYTES);
            check(call(init, context, gcm, 0, put(buffer, key), put(buffer, new byte[NONCE]), encrypt ? 1 : 0));
            check(call(update, context, 0, count, put(buffer, associated), associated.length));
            transform(context, buffer, data, offset, length);
            long tag = buffer.put(data, offset + length, TAG);
            if (!encrypt) {
                check(call(control, context, SET_TAG, TAG, tag));
                return (int) call(finish, context, buffer.reserve(TAG), count) == 1;
            }
            check(call(finish, context, buffer.reserve(TAG), count));
            check(call(control, context, GET_TAG, TAG, tag));
            buffer.get(tag, data, offset + length, TAG);
            return true;
        } finally {
            call(freeContext, context);
        }
    }

    /** Encrypts whole AES-256 blocks in place, each by itself. */
    public void ecb(byte[] key, byte[] blocks) {
        long context = pointer(call(newContext));
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            check(call(init, context, ecb, 0, put(buffer, key), 0, 1));
            transform(context, buffer, blocks, 0, blocks.length);
        } finally {
            call(freeContext, context);
        }
    }

    /** HMAC-SHA-256 of at most 128 KiB. */
    public byte[] hmac(byte[] key, byte[] message) {
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            long out = buffer.reserve(KEY);
            pointer(call(hmac, sha256, put(buffer, key), key.length, put(buffer, message), message.length, out, 0));
            return buffer.get(out, KEY);
        }
    }

    /** Null if the library refuses. */
    public byte @Nullable [] x25519(byte[] scalar, byte[] point) {
        try (LibcBuffer buffer = LibcBuffer.borrow()) {
            long own = call(newPrivateKey, X25519, 0, put(buffer, scalar), KEY);
            long peer = call(newPublicKey, X25519, 0, put(buffer, point), KEY);
            long agreement = own == 0 || peer == 0 ? 0 : call(newAgreement, own, 0);
            long out = buffer.reserve(KEY);
            long size = buffer.reserve(Long.BYTES);
            buffer.view(size, Long.BYTES).putLong(KEY);
            boolean done = agreement != 0
                    && (int) call(initAgreement, agreement) == 1
                    && (int) call(setPeer, agreement, peer) == 1
                    && (int) call(derive, agreement, out, size) == 1;
            call(freeAgreement, agreement);
            call(freeKey, peer);
            call(freeKey, own);
            call(clearErrors);
            return done ? buffer.get(out, KEY) : null;
        }
    }

    private void transform(long context, LibcBuffer buffer, byte[] data, int offset, int length) {
        long count = buffer.reserve(Integer.BYTES);
        long piece = buffer.reserve(PIECE);
        ByteBuffer view = buffer.view(piece, PIECE);
        for (int done = 0; done < length; done += PIECE) {
            int size = Math.min(PIECE, length - done);
            view.put(0, data, offset + done, size);
            check(call(update, context, piece, count, piece, size));
            view.get(0, data, offset + done, size);
        }
    }

    private static long put(LibcBuffer buffer, byte[] bytes) {
        return buffer.put(bytes, 0, bytes.length);
    }

    private static long call(Function function, long... words) {
        HeapInvocationBuffer arguments = new HeapInvocationBuffer(function);
        for (int i = 0; i < WORDS.getParameterCount(); i++) {
            arguments.putLong(i < words.length ? words[i] : 0);
        }
        return INVOKER.invokeLong(function, arguments);
    }

    private static void check(long status) {
        pointer((int) status == 1 ? 1 : 0);
    }

    private static long pointer(long result) {
        if (result == 0) {
            throw new IllegalStateException("a call into libcrypto failed");
        }
        return result;
    }

    private Function find(String symbol) {
        long address = library.getSymbolAddress(symbol);
        if (address == 0) {
            throw new UnsatisfiedLinkError("libcrypto lacks " + symbol);
        }
        return new Function(address, WORDS);
    }

    private static Library open() {
        for (String name : List.of("libcrypto.so.3", "libcrypto.so.1.1")) {
            Library found = Library.getCachedInstance(name, Library.LAZY | Library.LOCAL);
            if (found != null) {
                return found;
            }
        }
        throw new UnsatisfiedLinkError("OpenSSL's libcrypto.so.3 is not installed");
    }
}
