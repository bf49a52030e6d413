package dev.varve.storage.s3;

import dev.varve.VarveException;
import dev.varve.storage.Bucket;
import dev.varve.storage.BucketAddress;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.apache.commons.codec.binary.Hex;
import org.apache.commons.codec.digest.DigestUtils;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.auth.credentials.AnonymousCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.http.ContentStreamProvider;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Request;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Response;
import software.amazon.awssdk.services.s3.model.PutObjectRequest;
import software.amazon.awssdk.services.s3.model.PutObjectResponse;
import software.amazon.awssdk.services.s3.model.S3Exception;
import software.amazon.awssdk.services.s3.model.S3Object;

/** A {@link Bucket} over the S3 protocol. The client is made at the first call, since that takes a while. */
public final class S3Bucket implements Bucket {
    private static final int BUFFER = 64 << 10;
    private static final int PAGE = 1000;
    private static final int PIECE = 4 << 20;
    private static final int RANGE_NOT_SATISFIABLE = 416;

    private final BucketAddress address;
    private final Supplier<AwsCredentialsProvider> credentials;
    private final Transport transport;
    private final Calls calls;
    private @Nullable S3Client client;

    S3Bucket(BucketAddress address, Supplier<AwsCredentialsProvider> credentials, Transport transport) {
        this.address = address;
        this.credentials = credentials;
        this.transport = transport;
        this.calls = new Calls(address, transport.patience().withoutData());
    }

    /** With the usual credentials: variables, profiles, roles. A call gives up after {@code patience}. */
    public static Bucket open(BucketAddress address, Duration patience) {
        Transport transport = new Transport(new Patience(patience), System.getenv());
        return new S3Bucket(address, () -> Credentials.usual(transport, Clients.region(address)), transport);
    }

    /** Fills in the region and the endpoint that the environment and the profile give now. It makes no request. */
    public static BucketAddress resolve(BucketAddress address) throws VarveException {
        Transport unused = new Transport(new Patience(Duration.ofMinutes(1)), Map.of());
        try (S3Client client = Clients.create(address, AnonymousCredentialsProvider.create(), unused)) {
            return new BucketAddress(
                    address.url(),
                    address.endpoint().isEmpty()
                            ? BucketAddress.parseEndpoint(Clients.endpoint(client, address.bucket()))
                            : address.endpoint(),
                    BucketAddress.parseRegion(Clients.region(address).id()));
        } catch (VarveException
                | SdkException
                | IllegalArgumentException
                | IllegalStateException
                | NullPointerException e) {
            // The SDK's message may quote a line of the credentials file. A URL without a scheme makes
            // it throw a NullPointerException.
            throw Bucket.refusal(
                    "cannot use " + address + ": AWS_ENDPOINT_URL, AWS_REGION or the AWS profile is malformed");
        }
    }

    @Override
    public List<Item> list(String prefix, String after, int limit) throws IOException {
        S3Client s3 = client();
        List<Item> items = new ArrayList<>();
        ListObjectsV2Request.Builder request = ListObjectsV2Request.builder()
                .bucket(address.bucket())
                .prefix(key(prefix))
                .startAfter(after.isEmpty() ? null : key(after))
                .maxKeys(Math.min(PAGE, limit));
        while (true) {
            ListObjectsV2Response page = calls.make(prefix, () -> s3.listObjectsV2(request.build()));
            for (S3Object object : page.contents()) {
                // Consoles, and servers on top of a file system, list folders as objects.
                if (items.size() < limit && !object.key().endsWith("/")) {
                    items.add(new Item(object.key().substring(address.prefix().length()), object.size()));
                }
            }
            if (items.size() == limit || !page.isTruncated()) {
                return items;
            }
            // The SDK's paginator would take this for the end.
            if (page.nextContinuationToken() == null
                    || page.nextContinuationToken().isEmpty()) {
                throw calls.refused("the server cannot continue a listing; it must support ListObjectsV2");
            }
            request.continuationToken(page.nextContinuationToken());
        }
    }

    /** Not by HEAD, whose answer has no body and so cannot tell a missing object from a missing bucket. */
    @Override
    public long size(String name) throws IOException {
        return get(name, 0, 1).objectSize();
    }

    @Override
    public Instant written(String name) throws IOException {
        S3Client s3 = client();
        Instant time = onObject(
                        name,
                        () -> s3.headObject(of -> of.bucket(address.bucket()).key(key(name))))
                .lastModified();
        return time == null ? Instant.MAX : time;
    }

    @Override
    public byte[] read(String name, long position, int length) throws IOException {
        return get(name, position, length).bytes().array();
    }

    @Override
    public void put(String name, byte[] content) throws IOException {
        put(name, () -> new ByteArrayInputStream(content), content.length);
    }

    @Override
    public void put(String name, Path file, long length) throws IOException {
        try (RandomAccessFile open = new RandomAccessFile(file.toFile(), "r")) {
            put(name, () -> new BufferedInputStream(new FilePart(open, length), BUFFER), length);
        } catch (FileNotFoundException e) {
            throw Files.notExists(file) ? new NoSuchFileException(file.toString()) : e;
        }
    }

    @Override
    public void delete(String name) throws IOException {
        S3Client s3 = client();
        try {
            onObject(
                    name,
                    () -> s3.deleteObject(to -> to.bucket(address.bucket()).key(key(name))));
        } catch (NoSuchFileException e) {
            // Most servers do not even mention it.
        }
    }

    @Override
    public synchronized void close() {
        if (client != null) {
            client.close();
        }
        transport.close();
    }

    private void put(String name, ContentStreamProvider content, long length) throws IOException {
        S3Client s3 = client();
        byte[] digest = DigestUtils.md5(content.newStream());
        PutObjectRequest request = PutObjectRequest.builder()
                .bucket(address.bucket())
                .key(key(name))
                .contentMD5(Base64.getEncoder().encodeToString(digest))
                .overrideConfiguration(call -> call.apiCallTimeout(timeFor(length)))
                .build();
        try {
            PutObjectResponse response = calls.make(
                    name,
                    () -> s3.putObject(
                            request, RequestBody.fromContentProvider(content, length, "application/octet-stream")));
            if (isStored(name, length, digest, response)) {
                return;
            }
        } catch (NoSuchFileException e) {
            // Callers would take this for the local file's absence, and go on without it.
        }
        throw calls.refused("the server has not stored " + name + " as it was sent");
    }

    private boolean isStored(String name, long length, byte[] digest, PutObjectResponse response) throws IOException {
        if (String.valueOf(response.eTag()).replace("\"", "").equalsIgnoreCase(Hex.encodeHexString(digest))) {
            return true;
        }
        // An encrypted object's tag is no digest, but a server that encrypts has checked the one that was sent.
        return size(name) == length
                && (response.serverSideEncryption() != null || Arrays.equals(digest, readDigest(name, length)));
    }

    private byte[] readDigest(String name, long length) throws IOException {
        MessageDigest digest = DigestUtils.getMd5Digest();
        for (long at = 0; at < length; at += PIECE) {
            digest.update(read(name, at, PIECE));
        }
        return digest.digest();
    }

    private Range get(String name, long position, int length) throws IOException {
        S3Client s3 = client();
        return onObject(name, () -> {
            try {
                return s3.getObject(
                        from -> from.bucket(address.bucket())
                                .key(key(name))
                                .range("bytes=" + position + "-" + (position + length - 1))
                                .overrideConfiguration(call -> call.apiCallTimeout(timeFor(length))),
                        (response, body) -> Range.receive(response, body, position, length));
            } catch (S3Exception e) {
                if (e.statusCode() != RANGE_NOT_SATISFIABLE) {
                    throw e;
                }
                return Range.beyondEnd();
            }
        });
    }

    /** Where rights are confined to a prefix, a server may deny a key that is merely missing. A listing tells. */
    private <T> T onObject(String name, Supplier<T> call) throws IOException {
        AtomicBoolean denied = new AtomicBoolean();
        try {
            return calls.make(name, () -> {
                try {
                    return call.get();
                } catch (S3Exception e) {
                    denied.set(Calls.isDenial(e));
                    throw e;
                }
            });
        } catch (VarveException e) {
            if (denied.get()
                    && list(name, "", 1).stream().noneMatch(item -> item.name().equals(name))) {
                throw new NoSuchFileException(address.url() + "/" + name);
            }
            throw e;
        }
    }

    private Duration timeFor(long bytes) {
        return transport.patience().forCall(bytes);
    }

    private String key(String name) {
        return address.prefix() + name;
    }

    private synchronized S3Client client() throws VarveException {
        if (client == null) {
            try {
                // Closing the client closes the provider too.
                client = Clients.create(address, new Credentials(credentials.get()), transport);
            } catch (SdkException | IllegalArgumentException | IllegalStateException e) {
                // The SDK's message may quote a line of the credentials file.
                throw calls.refused(Credentials.ADVICE);
            }
        }
        return client;
    }
}
