package dev.varve.control;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.lang.invoke.MethodType;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * Encodes values for the socket by their declared types: {@code boolean}, {@code char}, {@code int}, {@code long},
 * {@code double}, strings, {@code byte[]}, instants, names, volume paths, enums, lists, maps, and records and sealed
 * interfaces of all these. Any reference may be null. Only the declared types are ever instantiated.
 */
final class Codec {
    private static final Map<Class<?>, Leaf<?>> LEAVES = leaves();

    private static final ClassValue<Layout> LAYOUTS = new ClassValue<>() {
        @Override
        protected Layout computeValue(Class<?> type) {
            return new Layout(type);
        }
    };

    private static final ClassValue<Map<String, Class<?>>> PERMITTED = new ClassValue<>() {
        @Override
        protected Map<String, Class<?>> computeValue(Class<?> sealed) {
            Map<String, Class<?>> records = new HashMap<>();
            for (Class<?> type : sealed.getPermittedSubclasses()) {
                records.putAll(type.isSealed() ? get(type) : Map.of(type.getName(), type));
            }
            return records;
        }
    };

    private Codec() {}

    private interface Writer<T> {
        void write(Encoder out, T value);
    }

    private interface Reader<T> {
        T read(Decoder in) throws VarveException;
    }

    private record Leaf<T>(Class<T> type, Writer<T> writer, Reader<T> reader) {
        void write(Encoder out, Object value) {
            writer.write(out, type.cast(value));
        }
    }

    static void write(Encoder out, Type type, @Nullable Object value) {
        out.varint(value == null ? 0 : 1);
        if (value == null) {
            return;
        }
        if (value instanceof List<?> list) {
            out.varint(list.size());
            list.forEach(element -> write(out, argument(type, 0), element));
        } else if (value instanceof Map<?, ?> map) {
            out.varint(map.size());
            for (Map.Entry<?, ?> entry : map.entrySet()) {
                write(out, argument(type, 0), entry.getKey());
                write(out, argument(type, 1), entry.getValue());
            }
        } else if (value instanceof Enum<?> constant) {
            out.sized(constant.name().getBytes(UTF_8));
        } else if (value instanceof Record) {
            if (raw(type).isInterface()) {
                out.sized(value.getClass().getName().getBytes(UTF_8));
            }
            LAYOUTS.get(value.getClass()).write(out, value);
        } else {
            leaf(raw(type)).write(out, value);
        }
    }

    static @Nullable Object read(Decoder in, Type type) throws VarveException {
        if (in.varint() == 0) {
            return null;
        }
        Class<?> raw = raw(type);
        if (raw == List.class) {
            List<@Nullable Object> list = new ArrayList<>();
            for (int left = in.count(); left > 0; left--) {
                list.add(read(in, argument(type, 0)));
            }
            return list;
        }
        if (raw == Map.class) {
            Map<@Nullable Object, @Nullable Object> map = new LinkedHashMap<>();
            for (int left = in.count(); left > 0; left--) {
                map.put(read(in, argument(type, 0)), read(in, argument(type, 1)));
            }
            return map;
        }
        if (raw.isEnum()) {
            String name = new String(in.sized(), UTF_8);
            for (Object constant : raw.getEnumConstants()) {
                if (((Enum<?>) constant).name().equals(name)) {
                    return constant;
                }
            }
            throw Decoder.malformed("constant");
        }
        Class<?> actual = raw.isInterface() ? permitted(raw, new String(in.sized(), UTF_8)) : raw;
        if (actual == null) {
            throw Decoder.malformed("type");
        }
        return actual.isRecord()
                ? LAYOUTS.get(actual).read(in)
                : leaf(actual).reader.read(in);
    }

    /** The record of this name among those that a sealed interface permits, directly or not, or null. */
    static @Nullable Class<?> permitted(Class<?> sealed, String name) {
        return PERMITTED.get(sealed).get(name);
    }

    /** Describes a type's structure, which must not be recursive. Equal descriptions mean equal encodings. */
    static String shape(Type type) {
        Class<?> raw = raw(type);
        StringJoiner parts = new StringJoiner(",", raw.getSimpleName() + "(", ")");
        if (type instanceof ParameterizedType generic) {
            for (Type argument : generic.getActualTypeArguments()) {
                parts.add(shape(argument));
            }
        } else if (raw.isRecord()) {
            for (RecordComponent component : raw.getRecordComponents()) {
                parts.add(component.getName() + ":" + shape(component.getGenericType()));
            }
        } else if (raw.isEnum()) {
            parts.add(Arrays.toString(raw.getEnumConstants()));
        } else if (raw.isSealed()) {
            for (Class<?> permitted : raw.getPermittedSubclasses()) {
                parts.add(shape(permitted));
            }
        } else {
            parts.add(leaf(raw).type.getSimpleName());
        }
        return parts.toString();
    }

    static Type argument(Type generic, int index) {
        return ((ParameterizedType) generic).getActualTypeArguments()[index];
    }

    static Class<?> raw(Type type) {
        return (Class<?>) (type instanceof ParameterizedType generic ? generic.getRawType() : type);
    }

    private static Leaf<?> leaf(Class<?> type) {
        Leaf<?> leaf = LEAVES.get(type);
        if (leaf == null) {
            throw new IllegalArgumentException(type + " cannot cross the control socket");
        }
        return leaf;
    }

    private static Map<Class<?>, Leaf<?>> leaves() {
        Map<Class<?>, Leaf<?>> all = new HashMap<>();
        for (Leaf<?> leaf : List.<Leaf<?>>of(
                new Leaf<>(Boolean.class, (out, value) -> out.varint(value ? 1 : 0), in -> in.varint() != 0),
                new Leaf<>(Character.class, (out, value) -> out.varint(value), in -> (char) in.varint()),
                new Leaf<>(Integer.class, (out, value) -> out.signed(value), in -> (int) in.signed()),
                new Leaf<>(Long.class, Encoder::signed, Decoder::signed),
                new Leaf<>(
                        Double.class,
                        (out, value) -> out.varint(Double.doubleToLongBits(value)),
                        in -> Double.longBitsToDouble(in.varint())),
                new Leaf<>(byte[].class, Encoder::sized, Decoder::sized),
                new Leaf<>(
                        String.class,
                        (out, text) -> out.sized(text.getBytes(UTF_8)),
                        in -> new String(in.sized(), UTF_8)),
                new Leaf<>(
                        Instant.class,
                        (out, time) -> out.signed(time.getEpochSecond()).varint(time.getNano()),
                        in -> Instant.ofEpochSecond(in.signed(), in.varint())),
                new Leaf<>(Name.class, (out, name) -> out.sized(name.bytes()), in -> Name.of(in.sized())),
                new Leaf<>(
                        VolumePath.class,
                        (out, path) -> out.sized(path.bytes()),
                        in -> VolumePath.ofStored(in.sized())))) {
            all.put(leaf.type, leaf);
            all.put(MethodType.methodType(leaf.type).unwrap().returnType(), leaf);
        }
        return Map.copyOf(all);
    }

    /** A record's components. */
    private static final class Layout {
        private final Constructor<?> constructor;
        private final Method[] accessors;
        private final Type[] types;

        Layout(Class<?> record) {
            RecordComponent[] components = record.getRecordComponents();
            Class<?>[] classes = new Class<?>[components.length];
            accessors = new Method[components.length];
            types = new Type[components.length];
            for (int i = 0; i < components.length; i++) {
                classes[i] = components[i].getType();
                types[i] = components[i].getGenericType();
                accessors[i] = components[i].getAccessor();
                accessors[i].setAccessible(true);
            }
            try {
                constructor = record.getDeclaredConstructor(classes);
                constructor.setAccessible(true);
            } catch (NoSuchMethodException e) {
                throw new IllegalStateException(e);
            }
        }

        void write(Encoder out, Object record) {
            try {
                for (int i = 0; i < types.length; i++) {
                    Codec.write(out, types[i], accessors[i].invoke(record));
                }
            } catch (ReflectiveOperationException e) {
                throw new IllegalStateException(e);
            }
        }

        Object read(Decoder in) throws VarveException {
            @Nullable Object[] values = new Object[types.length];
            for (int i = 0; i < types.length; i++) {
                values[i] = Codec.read(in, types[i]);
            }
            try {
                return constructor.newInstance(values);
            } catch (ReflectiveOperationException | IllegalArgumentException e) {
                throw Decoder.malformed("record");
            }
        }
    }
}
