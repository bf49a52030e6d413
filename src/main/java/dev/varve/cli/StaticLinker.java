package dev.varve.cli;

import static java.util.Objects.requireNonNull;
import static org.objectweb.asm.Opcodes.ACC_FINAL;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.F_NEW;
import static org.objectweb.asm.Opcodes.H_INVOKESTATIC;
import static org.objectweb.asm.Opcodes.H_NEWINVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKEINTERFACE;
import static org.objectweb.asm.Opcodes.INVOKESPECIAL;
import static org.objectweb.asm.Opcodes.INVOKESTATIC;
import static org.objectweb.asm.Opcodes.INVOKEVIRTUAL;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Label;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.commons.Method;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * A step of the build: in the launcher's jar, it spells out lambdas as classes, and the {@code equals} and {@code
 * hashCode} of records as methods. Java would link all of them anew at every start, and they run slowly without its
 * optimizing compiler. The library's jar stays as it was compiled.
 */
public final class StaticLinker {
    private static final Type OBJECT = Type.getType(Object.class);
    private static final Type OBJECTS = Type.getType(Objects.class);
    private static final String RECORDS = "java/lang/runtime/ObjectMethods";
    private static final String FACTORY = "of$";

    private StaticLinker() {}

    /** Rewrites the jar that the one argument names. Doing that twice changes nothing more. */
    public static void main(String[] arguments) throws IOException {
        Path jar = Path.of(arguments[0]);
        Map<String, byte[]> files = new LinkedHashMap<>();
        try (ZipInputStream in = new ZipInputStream(Files.newInputStream(jar))) {
            for (ZipEntry entry = in.getNextEntry(); entry != null; entry = in.getNextEntry()) {
                files.put(entry.getName(), in.readAllBytes());
            }
        }
        link(files);
        try (ZipOutputStream out = new ZipOutputStream(new BufferedOutputStream(Files.newOutputStream(jar)))) {
            for (Map.Entry<String, byte[]> file : files.entrySet()) {
                CRC32 checksum = new CRC32();
                checksum.update(file.getValue());
                ZipEntry entry = new ZipEntry(file.getKey());
                entry.setMethod(ZipEntry.STORED);
                entry.setSize(file.getValue().length);
                entry.setCrc(checksum.getValue());
                out.putNextEntry(entry);
                out.write(file.getValue());
            }
        }
    }

    /** Changes the class files among these, and adds those of their lambdas. */
    static void link(Map<String, byte[]> files) {
        Map<String, ClassNode> classes = new LinkedHashMap<>();
        files.forEach((name, bytes) -> {
            if (name.endsWith(".class")) {
                ClassNode type = new ClassNode();
                new ClassReader(bytes).accept(type, 0);
                classes.put(type.name, type);
            }
        });
        List<ClassNode> all = new ArrayList<>(classes.values());
        for (ClassNode owner : classes.values()) {
            ClassNode host = owner.nestHostClass == null ? owner : requireNonNull(classes.get(owner.nestHostClass));
            int count = 0;
            for (MethodNode method : List.copyOf(owner.methods)) {
                for (AbstractInsnNode instruction : method.instructions.toArray()) {
                    if (!(instruction instanceof InvokeDynamicInsnNode site)) {
                        continue;
                    }
                    if (site.bsm.getName().equals("metafactory")) {
                        ClassNode lambda = lambda(owner.name + "$$L" + ++count, host, site);
                        all.add(lambda);
                        method.instructions.set(
                                site, new MethodInsnNode(INVOKESTATIC, lambda.name, FACTORY, site.desc));
                    } else if (site.bsm.getOwner().equals(RECORDS) && !site.name.equals("toString")) {
                        addRecordMethod(owner, site);
                        method.instructions.set(
                                site, new MethodInsnNode(INVOKESTATIC, owner.name, site.name + "$", site.desc));
                    }
                }
            }
        }
        for (ClassNode type : all) {
            ClassWriter out = new ClassWriter(ClassWriter.COMPUTE_MAXS);
            type.accept(out);
            files.put(type.name + ".class", out.toByteArray());
        }
    }

    /** Adds {@code equals$} or {@code hashCode$}. Like Java's, they treat a primitive as its wrapper class would. */
    private static void addRecordMethod(ClassNode record, InvokeDynamicInsnNode site) {
        Method method = new Method(site.name + "$", site.desc);
        GeneratorAdapter code = new GeneratorAdapter(ACC_PRIVATE | ACC_STATIC, method, null, null, record);
        List<Object> fields = Arrays.asList(site.bsmArgs).subList(2, site.bsmArgs.length);
        if (site.name.equals("hashCode")) {
            code.push(0);
            for (Object field : fields) {
                code.push(31);
                code.math(GeneratorAdapter.MUL, Type.INT_TYPE);
                loadBoxed(code, 0, (Handle) field);
                code.invokeStatic(OBJECTS, Method.getMethod("int hashCode(Object)"));
                code.math(GeneratorAdapter.ADD, Type.INT_TYPE);
            }
        } else {
            Label differs = code.newLabel();
            code.loadArg(1);
            code.instanceOf(Type.getObjectType(record.name));
            code.ifZCmp(GeneratorAdapter.EQ, differs);
            for (Object field : fields) {
                loadBoxed(code, 0, (Handle) field);
                loadBoxed(code, 1, (Handle) field);
                code.invokeStatic(OBJECTS, Method.getMethod("boolean equals(Object, Object)"));
                code.ifZCmp(GeneratorAdapter.EQ, differs);
            }
            code.push(true);
            code.returnValue();
            code.mark(differs);
            code.visitFrame(F_NEW, 0, null, 0, null);
            code.push(false);
        }
        code.returnValue();
    }

    private static void loadBoxed(GeneratorAdapter code, int argument, Handle field) {
        Type record = Type.getObjectType(field.getOwner());
        code.loadArg(argument);
        code.checkCast(record);
        code.getField(record, field.getName(), Type.getType(field.getDesc()));
        code.valueOf(Type.getType(field.getDesc()));
    }

    /** It joins the nest of the class that has the lambda's body, which is private. */
    private static ClassNode lambda(String name, ClassNode host, InvokeDynamicInsnNode site) {
        ClassNode lambda = new ClassNode();
        String[] interfaces = {Type.getReturnType(site.desc).getInternalName()};
        lambda.visit(host.version, ACC_FINAL | ACC_SYNTHETIC, name, null, OBJECT.getInternalName(), interfaces);
        lambda.visitNestHost(host.name);
        host.visitNestMember(name);
        addFactory(lambda, site.desc);
        addCall(lambda, site);
        return lambda;
    }

    private static void addFactory(ClassNode lambda, String descriptor) {
        Type self = Type.getObjectType(lambda.name);
        Type[] captured = Type.getArgumentTypes(descriptor);
        Method constructor = new Method("<init>", Type.VOID_TYPE, captured);
        GeneratorAdapter code = new GeneratorAdapter(ACC_PRIVATE, constructor, null, null, lambda);
        code.loadThis();
        code.invokeConstructor(OBJECT, Method.getMethod("void <init>()"));
        for (int i = 0; i < captured.length; i++) {
            lambda.visitField(ACC_PRIVATE | ACC_FINAL, "f" + i, captured[i].getDescriptor(), null, null);
            code.loadThis();
            code.loadArg(i);
            code.putField(self, "f" + i, captured[i]);
        }
        code.returnValue();
        code = new GeneratorAdapter(ACC_STATIC, new Method(FACTORY, descriptor), null, null, lambda);
        code.newInstance(self);
        code.dup();
        code.loadArgs();
        code.invokeConstructor(self, constructor);
        code.returnValue();
    }

    private static void addCall(ClassNode lambda, InvokeDynamicInsnNode site) {
        Type erased = (Type) site.bsmArgs[0];
        Handle body = (Handle) site.bsmArgs[1];
        Type exact = (Type) site.bsmArgs[2];
        Type owner = Type.getObjectType(body.getOwner());
        boolean makes = body.getTag() == H_NEWINVOKESPECIAL;
        boolean isStatic = body.getTag() == H_INVOKESTATIC;
        List<Type> wanted = new ArrayList<>(makes || isStatic ? List.of() : List.of(owner));
        wanted.addAll(Arrays.asList(Type.getArgumentTypes(body.getDesc())));

        Method method = new Method(site.name, erased.getDescriptor());
        GeneratorAdapter code = new GeneratorAdapter(ACC_PUBLIC, method, null, null, lambda);
        if (makes) {
            code.newInstance(owner);
            code.dup();
        }
        Type[] captured = Type.getArgumentTypes(site.desc);
        for (int i = 0; i < captured.length; i++) {
            code.loadThis();
            code.getField(Type.getObjectType(lambda.name), "f" + i, captured[i]);
        }
        for (int i = 0; i < erased.getArgumentTypes().length; i++) {
            code.loadArg(i);
            convert(code, erased.getArgumentTypes()[i], exact.getArgumentTypes()[i]);
            convert(code, exact.getArgumentTypes()[i], wanted.get(captured.length + i));
        }
        int call =
                makes ? INVOKESPECIAL : isStatic ? INVOKESTATIC : body.isInterface() ? INVOKEINTERFACE : INVOKEVIRTUAL;
        code.visitMethodInsn(call, body.getOwner(), body.getName(), body.getDesc(), body.isInterface());
        if (!erased.getReturnType().equals(Type.VOID_TYPE)) {
            convert(code, makes ? owner : Type.getReturnType(body.getDesc()), erased.getReturnType());
        }
        code.returnValue();
    }

    private static void convert(GeneratorAdapter code, Type from, Type to) {
        if (isPrimitive(from) && isPrimitive(to)) {
            code.cast(from, to);
        } else if (isPrimitive(from)) {
            code.valueOf(from);
        } else if (isPrimitive(to)) {
            Type unboxed = from.equals(Type.getType(Character.class)) ? Type.CHAR_TYPE : to;
            code.unbox(unboxed);
            code.cast(unboxed, to);
        } else if (!from.equals(to)) {
            code.checkCast(to);
        }
    }

    private static boolean isPrimitive(Type type) {
        return type.getSort() < Type.ARRAY;
    }
}
