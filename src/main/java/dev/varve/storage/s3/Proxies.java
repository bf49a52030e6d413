package dev.varve.storage.s3;

import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import software.amazon.awssdk.http.apache5.ProxyConfiguration;

/** Reads the proxy variables in the customary way. The SDK's own reading takes {@code http_proxy} for https too. */
final class Proxies {
    private static final String IPV4 = "([0-9]{1,3}\\.){3}[0-9]{1,3}";

    private Proxies() {}

    /** Without a variable for the server's scheme, Java's own settings count. */
    static ProxyConfiguration choose(URI server, Map<String, String> environment) {
        ProxyConfiguration.Builder proxy =
                ProxyConfiguration.builder().useEnvironmentVariableValues(false).useSystemPropertyValues(false);
        if (Arrays.stream(variable("no_proxy", environment).split("[,\\s]+")).anyMatch(rule -> covers(rule, server))) {
            return proxy.build();
        }
        String name = server.getScheme() + "_proxy";
        String text = variable(name, environment);
        ProxySelector java = ProxySelector.getDefault();
        Proxy chosen = java == null ? Proxy.NO_PROXY : java.select(server).get(0);
        if (text.isEmpty()
                && chosen.type() == Proxy.Type.HTTP
                && chosen.address() instanceof InetSocketAddress address) {
            text = address.getHostString() + ":" + address.getPort();
        }
        if (text.isEmpty()) {
            return proxy.build();
        }
        try {
            URI url = new URI(text.contains("://") ? text : "http://" + text);
            if (url.getHost() != null
                    && url.getPort() <= 0xffff
                    && url.getScheme().matches("https?")) {
                if (url.getUserInfo() != null) {
                    String[] login = url.getUserInfo().split(":", 2);
                    proxy.username(login[0]).password(login.length > 1 ? login[1] : "");
                }
                return proxy.endpoint(new URI(url.getScheme(), null, url.getHost(), port(url), null, null, null))
                        .build();
            }
        } catch (URISyntaxException e) {
            // Its message would repeat the password.
        }
        throw new Unusable(name + " must be http://[USER:PASSWORD@]HOST[:PORT]");
    }

    private static String variable(String name, Map<String, String> environment) {
        String lower = environment.getOrDefault(name, "").strip();
        return lower.isEmpty()
                ? environment.getOrDefault(name.toUpperCase(Locale.ROOT), "").strip()
                : lower;
    }

    /** A rule is {@code *}, an IPv4 network, or a host or domain with or without a port. */
    private static boolean covers(String rule, URI server) {
        String host = bare(server.getHost());
        if (rule.matches(IPV4 + "/([12]?[0-9]|3[0-2])")) {
            String[] network = rule.split("/", 2);
            return host.matches(IPV4)
                    && (number(host) ^ number(network[0])) >> (32 - Integer.parseInt(network[1])) == 0;
        }
        String domain = bare(rule).replaceFirst("^\\*?\\.", "");
        return rule.equals("*")
                || ("." + host).endsWith("." + domain)
                || ("." + host + ":" + port(server)).endsWith("." + domain);
    }

    private static String bare(String host) {
        return host.toLowerCase(Locale.ROOT).replaceAll("[\\[\\]]", "");
    }

    private static long number(String address) {
        return Arrays.stream(address.split("\\.")).mapToLong(Long::parseLong).reduce(0, (sum, next) -> sum << 8 | next);
    }

    private static int port(URI url) {
        return url.getPort() >= 0 ? url.getPort() : url.getScheme().equals("https") ? 443 : 80;
    }
}
