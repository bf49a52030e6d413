/* The native methods of NativeKernel.java, which checks bounds and picks only variants that the CPU can run. */
#define _DEFAULT_SOURCE
#include "varve.h"

#include <jni.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>

/* Indexed by the codes in CutsVariant.java and ShaVariant.java. */
static marks_fn *const MARKS[] = {marks_scalar, marks_avx2, marks_avx512};
static sha256_fn *const SHA256[] = {sha256_avx2, sha256_avx512, sha256_ni, sha256_avx512_ni};

/* Holds arrays in place, without a copy. Only the first may be written to. */
static int pin(JNIEnv *env, const jarray arrays[], void *elements[], int count) {
    int pinned = 0;
    while (pinned < count && (elements[pinned] = (*env)->GetPrimitiveArrayCritical(env, arrays[pinned], NULL))) {
        pinned++;
    }
    return pinned;
}

static void out_of_memory(JNIEnv *env) {
    jclass error = (*env)->FindClass(env, "java/lang/OutOfMemoryError");
    if (error) {
        (*env)->ThrowNew(env, error, "cannot pass an array to a native kernel");
    }
}

/* Raises OutOfMemoryError if pin() fell short, so that no caller takes untouched output for a result. */
static void unpin(JNIEnv *env, const jarray arrays[], void *elements[], int pinned, int count) {
    for (int i = pinned - 1; i >= 0; i--) {
        (*env)->ReleasePrimitiveArrayCritical(env, arrays[i], elements[i], i == 0 ? 0 : JNI_ABORT);
    }
    if (pinned < count && !(*env)->ExceptionCheck(env)) {
        out_of_memory(env);
    }
}

JNIEXPORT jint JNICALL Java_dev_varve_vector_NativeKernel_cpuFeatures(JNIEnv *env, jclass type) {
    (void)env, (void)type;
    return cpu_features();
}

JNIEXPORT jint JNICALL Java_dev_varve_vector_NativeKernel_findMarks(JNIEnv *env, jclass type, jint variant,
                                                                    jbyteArray data, jint from, jint to, jint limit,
                                                                    jintArray positions, jint room) {
    (void)type;
    const jarray arrays[] = {positions, data};
    void *elements[2];
    size_t count = 0;
    int pinned = pin(env, arrays, elements, 2);
    if (pinned == 2) {
        count = MARKS[variant](elements[1], (size_t)from, (size_t)to, (uint32_t)limit, elements[0], (size_t)room);
    }
    unpin(env, arrays, elements, pinned, 2);
    return (jint)count;
}

JNIEXPORT void JNICALL Java_dev_varve_vector_NativeKernel_hashMessages(JNIEnv *env, jclass type, jint variant,
                                                                       jbyteArray data, jintArray offsets,
                                                                       jintArray lengths, jint count, jbyte tag,
                                                                       jbyteArray digests) {
    (void)type;
    const jarray arrays[] = {digests, data, offsets, lengths};
    void *elements[4];
    int pinned = pin(env, arrays, elements, 4);
    if (pinned == 4) {
        struct messages messages = {elements[1], elements[2], elements[3], (size_t)count, (uint8_t)tag};
        SHA256[variant](&messages, elements[0]);
    }
    unpin(env, arrays, elements, pinned, 4);
}

JNIEXPORT jint JNICALL Java_dev_varve_vector_NativeKernel_findRuns(JNIEnv *env, jclass type, jbyteArray target,
                                                                   jintArray gaps, jint gap_count, jbyteArray basis,
                                                                   jint low, jint high, jint diagonal, jintArray work) {
    (void)type;
    const jarray arrays[] = {work, target, gaps, basis};
    void *elements[4];
    size_t count = 0;
    int pinned = pin(env, arrays, elements, 4);
    if (pinned == 4) {
        count = match(elements[1], elements[2], (size_t)gap_count, elements[3], low, high, diagonal, elements[0]);
    }
    unpin(env, arrays, elements, pinned, 4);
    return (jint)count;
}

JNIEXPORT jboolean JNICALL Java_dev_varve_vector_NativeKernel_sameBytes(JNIEnv *env, jclass type, jbyteArray a,
                                                                        jint a_from, jbyteArray b, jint b_from,
                                                                        jint length) {
    (void)type;
    const jarray arrays[] = {a, b};
    void *elements[2];
    int pinned = pin(env, arrays, elements, 2);
    jboolean same = pinned == 2 && !memcmp((char *)elements[0] + a_from, (char *)elements[1] + b_from, (size_t)length);
    unpin(env, arrays, elements, pinned, 2);
    return same;
}

JNIEXPORT void JNICALL Java_dev_varve_vector_NativeKernel_addProducts(JNIEnv *env, jclass type, jbyteArray factors,
                                                                      jbyteArray in, jint inputs, jint in_stride,
                                                                      jbyteArray out, jint outputs, jint out_stride,
                                                                      jint length) {
    (void)type;
    const jarray arrays[] = {out, factors, in};
    void *elements[3];
    int pinned = pin(env, arrays, elements, 3);
    if (pinned == 3) {
        galois_avx2(elements[1], elements[2], (struct rows){(size_t)inputs, (size_t)in_stride}, elements[0],
                    (struct rows){(size_t)outputs, (size_t)out_stride}, (size_t)length);
    }
    unpin(env, arrays, elements, pinned, 3);
}

/*
 * The predictor's work areas are mapped and then reused. From malloc, such large blocks left tens of megabytes of
 * resident gaps, and a fresh mapping each time cost a quarter more time. Only the pages that a span touches count.
 */
enum { AREA = 8 << 20, IDLE_AREAS = 16 };
static _Atomic(void *) idle_areas[IDLE_AREAS];

static void *take_area(size_t size) {
    for (int i = 0; size <= AREA && i < IDLE_AREAS; i++) {
        void *idle = atomic_exchange(&idle_areas[i], NULL);
        if (idle) {
            return idle;
        }
    }
    void *fresh = mmap(NULL, size > AREA ? size : AREA, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return fresh == MAP_FAILED ? NULL : fresh;
}

static void give_area(void *area, size_t size) {
    for (int i = 0; size <= AREA && i < IDLE_AREAS; i++) {
        void *none = NULL;
        if (atomic_compare_exchange_strong(&idle_areas[i], &none, area)) {
            return;
        }
    }
    munmap(area, size > AREA ? size : AREA);
}

/* This one works on copies, because it runs for too long to keep the garbage collector waiting. */
JNIEXPORT jint JNICALL Java_dev_varve_vector_NativeKernel_predict(JNIEnv *env, jclass type, jintArray fields,
                                                                  jbyteArray text, jint from, jint start, jint end,
                                                                  jintArray blocks, jintArray list, jbyteArray code,
                                                                  jboolean reading) {
    (void)type;
    jint block_count = (*env)->GetArrayLength(env, blocks), count = (*env)->GetArrayLength(env, list);
    jint room = (*env)->GetArrayLength(env, code), length = end - from;
    size_t words = (size_t)block_count + (size_t)count;
    size_t bytes = PREDICT_WORK + sizeof(jint) * words + (size_t)room + (size_t)length + TEXT_SLACK;
    uint8_t *work = take_area(bytes);
    if (!work) {
        out_of_memory(env);
        return -1;
    }
    jint *own_blocks = (jint *)(work + PREDICT_WORK), *own_list = own_blocks + block_count;
    uint8_t *own_code = (uint8_t *)(own_list + count), *own_text = own_code + room;
    struct match_model model;
    (*env)->GetIntArrayRegion(env, fields, 0, sizeof model / sizeof(jint), (jint *)&model);
    (*env)->GetIntArrayRegion(env, blocks, 0, block_count, own_blocks);
    (*env)->GetByteArrayRegion(env, text, from, length, (jbyte *)own_text);
    memset(own_text + length, 0, TEXT_SLACK);
    if (reading) {
        (*env)->GetByteArrayRegion(env, code, 0, room, (jbyte *)own_code);
    } else {
        (*env)->GetIntArrayRegion(env, list, 0, count, own_list);
    }
    struct tokens tokens = {own_text, start - from, length, own_blocks, block_count, own_list, count};
    jint size = predict(&model, &tokens, own_code, room, reading, work);
    if (size >= 0 && reading) {
        (*env)->SetIntArrayRegion(env, list, 0, count, own_list);
    } else if (size >= 0) {
        (*env)->SetByteArrayRegion(env, code, 0, size, (jbyte *)own_code);
    }
    give_area(work, bytes);
    return size;
}
