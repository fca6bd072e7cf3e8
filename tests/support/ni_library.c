/* A stand-in for libnidaqmx.so. Sample n of channel c is c + (n % 4096) / 1024.
   The environment variable NI_READS scripts the first reads of each task: "40" cuts one short with a
   time-out, and "7:-200279" gives 7 samples and then that error. NI_START is a warning to start with.

   Once `live` points at three doubles, the device runs in real time and gives noise. It keeps there the time
   of its start, the samples that have been read, and the longest that a sample has waited. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { NOT_SUPPORTED = -200452, TIME_OUT = -200284, OVERRUN = -200279 };
enum { CHANNELS_TO_READ = 0x1823, CHANNEL_TYPE = 0x187f, ANALOG_INPUT = 10100 };
enum { STARTED, READ, BACKLOG };
volatile double *live;
static int channels, failure;
static long sent, buffer_size;
static double rate;
static char *script;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec / 1e9;
}

/* 16 bits over +-8 V, which differ for every channel and sample. */
static double noise(uint32_t channel, uint32_t n) {
    uint32_t mixed = (n + channel * 10000019u) * 2654435761u;
    return ((mixed ^ mixed >> 15) * 2246822519u >> 16) / 4096.0 - 8;
}

static int wait_for(int wanted) {
    double late = now() - live[STARTED] - (sent + wanted) / rate;
    if (late > live[BACKLOG]) live[BACKLOG] = late;
    if (late < 0) nanosleep(&(struct timespec){-late, (-late - (long)-late) * 1e9}, NULL);
    return late * rate + wanted > buffer_size ? OVERRUN : 0;
}

static int give_text(const char *text, char *buffer, uint32_t size) {
    if (size == 0) return strlen(text) + 1;
    strncpy(buffer, text, size);
    return 0;
}

int DAQmxGetSystemInfoAttribute(int attribute, uint32_t *value) { *value = 20; return 0; }
int DAQmxGetExtendedErrorInfo(char *buffer, uint32_t size) { return give_text("stand-in", buffer, size); }
int DAQmxGetErrorString(int code, char *buffer, uint32_t size) { return give_text("stand-in", buffer, size); }
int DAQmxGetTaskAttribute(void *task, int attribute, char *buffer, uint32_t size) {
    return give_text("task", buffer, size);
}
int DAQmxCreateTask(const char *name, void **task) {
    channels = failure = sent = 0;
    script = getenv("NI_READS");
    *task = &channels;
    return 0;
}
int DAQmxCreateAIVoltageChan() { channels++; return 0; }
int DAQmxCfgSampClkTiming(void *task, const char *source, double asked) {
    rate = 100000.0 / (long)(100000.0 / asked);
    return 0;
}
int DAQmxGetTimingAttribute(void *task, int attribute, double *value) {
    *value = attribute == 0x22c8 ? 100000 : rate;
    return 0;
}
int DAQmxGetReadAttribute(void *task, int attribute, uint32_t *value, uint32_t size) {
    if (attribute == CHANNELS_TO_READ) {
        char names[32];
        snprintf(names, sizeof names, "ai0:%d", channels - 1);
        return give_text(names, (char *)value, size);
    }
    *value = attribute == 0x217b ? channels : 0;
    return 0;
}
int DAQmxGetChanAttribute(void *task, const char *channel, int attribute, int32_t *value) {
    if (attribute != CHANNEL_TYPE) return NOT_SUPPORTED;
    *value = ANALOG_INPUT;
    return 0;
}
int DAQmxGetDeviceAttribute() { return NOT_SUPPORTED; }
int DAQmxSetBufferAttribute(void *task, int attribute, uint32_t size) { buffer_size = size; return 0; }
int DAQmxCfgDigEdgeStartTrig() { return 0; }
int DAQmxTaskControl() { return 0; }
int DAQmxStartTask() {
    if (live) live[STARTED] = now();
    return getenv("NI_START") ? atoi(getenv("NI_START")) : 0;
}
int DAQmxStopTask() { return failure; }
int DAQmxClearTask() { return 0; }

int DAQmxReadAnalogF64(void *task, int wanted, double timeout, int fill, double *values, uint32_t size,
                       int *count, void *reserved) {
    *count = wanted;
    if (script && *script) {
        *count = strtol(script, &script, 10);
        if (*script == ':') failure = strtol(script + 1, &script, 10);
    }
    if (live && (failure = wait_for(wanted))) *count = 0;
    for (int channel = 0; channel < channels; channel++)
        for (int n = 0; n < *count; n++)
            values[channel * *count + n] = live ? noise(channel, sent + n) : channel + (sent + n) % 4096 / 1024.0;
    sent += *count;
    if (live) live[READ] = sent;
    return failure ? failure : *count < wanted ? TIME_OUT : 0;
}
