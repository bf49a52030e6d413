package dev.varve.storage.s3;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateExpiredException;
import java.security.cert.CertificateFactory;
import java.security.cert.CertificateNotYetValidException;
import java.util.Map;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.profiles.ProfileFile;
import software.amazon.awssdk.profiles.ProfileFileSystemSetting;

/** Which certificates a server may show, and what to say when it shows another. */
final class Trust {
    private Trust() {}

    /** The authorities that {@code AWS_CA_BUNDLE} or the profile's {@code ca_bundle} names; null for Java's own. */
    static TrustManager @Nullable [] read(Map<String, String> environment) {
        String bundle = environment.getOrDefault("AWS_CA_BUNDLE", "");
        if (bundle.isEmpty()) {
            bundle = ProfileFile.defaultProfileFile()
                    .profile(ProfileFileSystemSetting.AWS_PROFILE.getStringValueOrThrow())
                    .flatMap(profile -> profile.property("ca_bundle"))
                    .orElse("");
        }
        if (bundle.isEmpty()) {
            return null;
        }
        try (InputStream file = new FileInputStream(bundle)) {
            KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
            store.load(null, null);
            for (Certificate authority : CertificateFactory.getInstance("X.509").generateCertificates(file)) {
                store.setCertificateEntry(Integer.toString(store.size()), authority);
            }
            if (store.size() == 0) {
                throw new CertificateException();
            }
            TrustManagerFactory factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            if (System.getProperty("javax.net.ssl.trustStore") != null) {
                // A store that was named for this process is not overruled by a bundle that is set for the whole host.
                factory.init((KeyStore) null);
                for (Certificate authority : ((X509TrustManager) factory.getTrustManagers()[0]).getAcceptedIssuers()) {
                    store.setCertificateEntry(Integer.toString(store.size()), authority);
                }
            }
            factory.init(store);
            return factory.getTrustManagers();
        } catch (IOException e) {
            throw new Unusable("the CA bundle " + bundle + " cannot be read");
        } catch (GeneralSecurityException e) {
            throw new Unusable("the CA bundle " + bundle + " is not a file of PEM certificates");
        }
    }

    /** Throws if a connection has failed for a reason that the next one would meet too. */
    static void refuseIfLasting(IOException failure) {
        String why = null;
        // The deepest cause is the most exact.
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            String message = String.valueOf(cause.getMessage());
            if (cause instanceof CertificateExpiredException || cause instanceof CertificateNotYetValidException) {
                why = "the server's certificate is out of date, or this host's clock is wrong";
            } else if (cause instanceof SSLPeerUnverifiedException && message.startsWith("Certificate for")) {
                why = "the server's certificate is for another host";
            } else if (cause instanceof CertificateException) {
                why = message.matches("No (subject alternative|name matching).*")
                        ? "the server's certificate is for another host"
                        : "the server's certificate is not trusted; name its authority's file in AWS_CA_BUNDLE";
            } else if (cause instanceof SSLException && message.contains("unrecognized SSL message")) {
                why = "the server does not speak https";
            }
        }
        if (why != null) {
            throw new Unusable(why);
        }
    }
}
