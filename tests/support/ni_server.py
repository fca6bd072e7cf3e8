"""A stand-in for NI's gRPC device server on 127.0.0.1, built on the nidaqmx package's own stubs.

Its chassis holds the modules of `ni_modules`, and does what NI's documents say rather than what is asked.
Where they are silent it takes the worse case: a stopped counter leaves its output where it was.
Its clock is the count of samples that have been read, so a test takes no real time.
"""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from types import SimpleNamespace

import grpc
import numpy as np
from nidaqmx._stubs import nidaqmx_pb2 as messages
from nidaqmx._stubs import nidaqmx_pb2_grpc as services

from .ni_modules import AC, DC, DIFFERENTIAL, MODULES, coerced_rate, most_rate

NOT_SUPPORTED, TIME_OUT, BAD_VALUE, RESERVED, NO_ROUTE = -200452, -200284, -200077, -50103, -89136
SAMPLE_CLOCK, START_TRIGGER = "/cDAQ1/ai/SampleClock", "/cDAQ1/ai/StartTrigger"
PINS = [f"/cDAQ1/PFI{n}" for n in range(2)] + [f"/Mod7/PFI{n}" for n in range(8)]
MAXIMUM, MINIMUM, TERMINAL, COUPLING, TIMING_MODE = 0x17DD, 0x17DE, 0x1097, 0x64, 0x29F9
DELAY, DELAY_UNITS, DELAY_REMOVED, OPEN_DETECTION = 0x2FED, 0x3071, 0x2FBD, 0x30FF
BRIDGE_OFFSET, SHUNT_GAIN, SHUNT_ON = 0x2F86, 0x193F, 0x94
PULSE_DELAY, HIGH_TIME, LOW_TIME, PULSE_PIN = 0x18BC, 0x18BA, 0x18BB, 0x18E1
# nidaqmx before 1.3 asks for these at each read, only to count the channels.
CHANNELS_TO_READ, CHANNEL_TYPE, ANALOG_INPUT = 0x1823, 0x187F, 10100
FLAGS = {0x2174: "overload", 0x3100: "open", 0x3088: "excitation"}
FLAGGED = {0x2175: "overload", 0x3101: "open", 0x3089: "excitation"}
COMMIT, UNRESERVE, CONTINUOUS, LOW, ATTACH = 3, 5, 10123, 10214, 2
IEPE_BIAS_VOLTS, AC_CORNER = 12.0, 0.5


def counting(channel, numbers, seconds):
    return (numbers % 4096) / 1024 + channel


def fail(context, code, *metadata):
    context.set_trailing_metadata((("ni-error", str(code)), *metadata))
    context.abort(grpc.StatusCode.UNKNOWN, f"stand-in error {code}")


@dataclass
class Task:
    kind: str = ""
    channels: list = field(default_factory=list)
    trigger: object = None
    clock: str = ""
    continuous: bool = False
    committed: bool = False
    running: bool = False
    missed: int = 0  # sample clocks that had passed when it started
    read: int = 0


class Chassis(services.NiDAQmxServicer):
    """`wires` gives the signal on a pin by its name, as a function of time; `signal` gives all others.

    `reads` scripts the first reads: a count cuts one short, and a negative code fails it.
    `raised` holds (flag, input, start, end), and `gains` each bridge's loss in its leads.
    """

    def __init__(self):
        self.signal, self.wires, self.reads, self.raised, self.gains = counting, {}, [], [], {}
        self.driver_delay, self.removes_delay, self.start_status = None, False, 0
        self.fires, self.busy, self.simulated = True, False, False
        self.counter_fails_at = np.inf
        self.tasks, self.channels, self.trigger, self.buffer = {}, [], None, None
        self.sent, self.rate, self.lost = 0, 1.0, False
        self.pulses, self.levels, self._polled, self._flagged = {}, {}, {}, {}

    @property
    def now(self):
        return self.sent / self.rate

    def _task(self, request):
        return self.tasks[request.task.name]

    def _channel(self, request):
        return next(one for one in self._task(request).channels if one.name == request.channel)

    def CreateTask(self, request, context):
        name, is_new = request.session_name, request.session_name not in self.tasks
        if is_new and request.initialization_behavior == ATTACH:
            context.abort(grpc.StatusCode.FAILED_PRECONDITION, "no such session")
        self.tasks.setdefault(name, Task())
        return messages.CreateTaskResponse(task={"name": name}, new_session_initialized=is_new)

    def GetTaskAttributeString(self, request, context):
        return messages.GetTaskAttributeStringResponse(value=request.task.name)

    def _add(self, request, context, kind, place, name):
        task, (device, _, pin) = self._task(request), place.lstrip("/").partition("/")
        if device not in MODULES:
            fail(context, -200220)
        module = MODULES[device]
        stem = {"ai": "ai", "di": "port0/line"}.get(kind, "ctr")
        count = {"ai": module.inputs, "di": module.lines}.get(kind, module.counters)
        if pin not in [f"{stem}{number}" for number in range(count)]:
            fail(context, -200170)
        if task.kind not in ("", kind):
            fail(context, -200559)
        channel = SimpleNamespace(
            request=request, place=f"{device}/{pin}", name=name, device=device, module=module,
            number=int(pin.removeprefix(stem)), values={},
        )  # fmt: skip
        task.kind = kind
        task.channels.append(channel)
        return channel

    def _add_analog(self, request, context, ranges):
        one = self._add(request, context, "ai", request.physical_channel, request.name_to_assign_to_channel)
        wanted = max(-request.min_val, request.max_val)
        span = next((size for size in ranges(one.module) if size >= wanted * (1 - 1e-9)), None)
        if span is None:
            fail(context, BAD_VALUE)
        one.values |= {MAXIMUM: span, MINIMUM: -span}
        if hasattr(request, "terminal_config_raw"):
            typed = request.terminal_config_raw
            one.values[TERMINAL] = one.module.default_terminal(one.number) if typed == -1 else typed
        if one.module.conversion:
            one.values[TIMING_MODE] = next(iter(one.module.conversion))
        if one.module.iepe:
            one.values |= {COUPLING: AC, OPEN_DETECTION: False}
        if one.module.delta_sigma and self.driver_delay:  # in sample clock periods
            one.values |= {DELAY: self.driver_delay, DELAY_UNITS: 10286, DELAY_REMOVED: self.removes_delay}
        self.channels = [added.request for added in self._task(request).channels]
        return one

    def CreateAIVoltageChan(self, request, context):
        self._add_analog(request, context, lambda module: module.volts)
        return messages.CreateAIVoltageChanResponse()

    def CreateAIBridgeChan(self, request, context):
        one = self._add_analog(request, context, lambda module: module.bridge)
        one.values |= {BRIDGE_OFFSET: 0.0, SHUNT_GAIN: 1.0, SHUNT_ON: False}
        return messages.CreateAIBridgeChanResponse()

    def CreateAIAccelChan(self, request, context):
        per_volt = 9806.65 / request.sensitivity
        one = self._add_analog(request, context, lambda module: [5 * per_volt] * module.iepe)
        one.bias = IEPE_BIAS_VOLTS * per_volt
        return messages.CreateAIAccelChanResponse()

    def _add_counter(self, request, context, step):
        self._add(request, context, "ci", request.counter, request.name_to_assign_to_channel).step = step

    def CreateCIAngEncoderChan(self, request, context):
        turn = {10146: 360, 10273: 2 * np.pi}[request.units_raw]
        self._add_counter(request, context, turn / request.pulses_per_rev / 4)
        return messages.CreateCIAngEncoderChanResponse()

    def CreateCILinEncoderChan(self, request, context):
        self._add_counter(request, context, request.dist_per_pulse / 4)
        return messages.CreateCILinEncoderChanResponse()

    def CreateCICountEdgesChan(self, request, context):
        self._add_counter(request, context, 1)
        return messages.CreateCICountEdgesChanResponse()

    def CreateDIChan(self, request, context):
        self._add(request, context, "di", request.lines, request.name_to_assign_to_lines)
        return messages.CreateDIChanResponse()

    def CreateCOPulseChanTime(self, request, context):
        one = self._add(request, context, "co", request.counter, request.name_to_assign_to_channel)
        times = {PULSE_DELAY: request.initial_delay, HIGH_TIME: request.high_time, LOW_TIME: request.low_time}
        one.values |= {key: max(2, round(time * 1e7)) / 1e7 for key, time in times.items()}
        return messages.CreateCOPulseChanTimeResponse()

    def CfgImplicitTiming(self, request, context):
        self._task(request).continuous = request.sample_mode_raw == CONTINUOUS
        return messages.CfgImplicitTimingResponse()

    def _devices(self, request):
        return [one.device for one in self._task(request).channels]

    def CfgSampClkTiming(self, request, context):
        task = self._task(request)
        task.clock = request.source
        if task.kind == "ai":
            self.rate = coerced_rate(self._devices(request), request.rate)
        return messages.CfgSampClkTimingResponse()

    def GetTimingAttributeDouble(self, request, context):
        value = most_rate(self._devices(request)) if request.attribute_raw == 0x22C8 else self.rate
        return messages.GetTimingAttributeDoubleResponse(value=value)

    def GetTimingAttributeString(self, request, context):
        return messages.GetTimingAttributeStringResponse(value=SAMPLE_CLOCK)

    def GetTrigAttributeString(self, request, context):
        return messages.GetTrigAttributeStringResponse(value=START_TRIGGER)

    def SetBufferAttributeUInt32(self, request, context):
        self.buffer = request.value
        return messages.SetBufferAttributeUInt32Response()

    def CfgDigEdgeStartTrig(self, request, context):
        self._task(request).trigger = request.trigger_source
        if self._task(request).kind == "ai":
            self.trigger = request
        return messages.CfgDigEdgeStartTrigResponse()

    def _commit(self, request, context):
        task = self._task(request)
        held = {one.place for other in self.tasks.values() if other is not task for one in other.channels}
        if self.busy or held & {one.place for one in task.channels}:
            fail(context, RESERVED)
        pins = [value for one in task.channels for value in one.values.values() if isinstance(value, str)]
        if not {task.trigger, *pins} <= {None, START_TRIGGER, *PINS}:
            fail(context, NO_ROUTE)
        if task.kind == "ai" and self.rate > 1.001 * most_rate(self._devices(request)):
            fail(context, BAD_VALUE)
        if task.kind in ("ci", "di") and task.clock != SAMPLE_CLOCK:
            fail(context, -200303)
        if task.kind == "co" and not task.committed:
            self.levels[task.channels[0].place] = task.channels[0].request.idle_state_raw != LOW
        task.committed = True

    def TaskControl(self, request, context):
        if request.action_raw == COMMIT:
            self._commit(request, context)
        elif request.action_raw == UNRESERVE:
            self._task(request).committed = False
        return messages.TaskControlResponse()

    def _get(self, request, context):
        values = self._channel(request).values
        if request.attribute_raw not in values:
            fail(context, NOT_SUPPORTED)
        return values[request.attribute_raw]

    def _set(self, request, context, value):
        self._get(request, context)
        self._channel(request).values[request.attribute_raw] = value

    def GetChanAttributeDouble(self, request, context):
        return messages.GetChanAttributeDoubleResponse(value=self._get(request, context))

    def GetChanAttributeInt32(self, request, context):
        if request.attribute_raw == CHANNEL_TYPE:
            return messages.GetChanAttributeInt32Response(value_raw=ANALOG_INPUT)
        return messages.GetChanAttributeInt32Response(value_raw=self._get(request, context))

    def GetChanAttributeBool(self, request, context):
        return messages.GetChanAttributeBoolResponse(value=self._get(request, context))

    def SetChanAttributeInt32(self, request, context):
        self._set(request, context, request.value_raw)
        return messages.SetChanAttributeInt32Response()

    def SetChanAttributeBool(self, request, context):
        self._set(request, context, request.value)
        return messages.SetChanAttributeBoolResponse()

    def SetChanAttributeString(self, request, context):
        self._channel(request).values[request.attribute_raw] = request.value
        return messages.SetChanAttributeStringResponse()

    def PerformBridgeOffsetNullingCalEx(self, request, context):
        one = self._channel(request)
        one.values[BRIDGE_OFFSET] = self.gains.get(one.place, 1) * self.wires[one.place](np.zeros(1))[0]
        return messages.PerformBridgeOffsetNullingCalExResponse()

    def PerformBridgeShuntCalEx(self, request, context):
        """The driver divides the step that it expects by the step that it sees."""
        one = self._channel(request)
        expected, true = (
            ohms / (4 * request.shunt_resistor_value + 2 * ohms)
            for ohms in (request.bridge_resistance, one.request.nominal_bridge_resistance)
        )
        one.values[SHUNT_GAIN] = expected / (true * self.gains.get(one.place, 1))
        return messages.PerformBridgeShuntCalExResponse()

    def GetSystemInfoAttributeString(self, request, context):
        return messages.GetSystemInfoAttributeStringResponse(value=", ".join(MODULES))

    def GetSystemInfoAttributeUInt32(self, request, context):
        return messages.GetSystemInfoAttributeUInt32Response(value=20)

    def GetDeviceAttributeUInt32(self, request, context):
        return messages.GetDeviceAttributeUInt32Response(value=0x1A2B)

    def GetDeviceAttributeInt32(self, request, context):
        couplings = 3 if self._module(request, context).iepe else 2  # a bit for AC, and one for DC
        return messages.GetDeviceAttributeInt32Response(value_raw=couplings)

    def _module(self, request, context):
        return MODULES.get(request.device_name) or fail(context, -200220)

    def GetDeviceAttributeString(self, request, context):
        module = self._module(request, context)
        inputs = f"{request.device_name}/ai0:{module.inputs - 1}" if module.inputs else ""
        value = module.product if request.attribute_raw == 0x631 else inputs
        return messages.GetDeviceAttributeStringResponse(value=value)

    def GetDeviceAttributeDouble(self, request, context):
        module = self._module(request, context)
        least = module.top_rate / 31 if module.delta_sigma else 0.02
        value = least if request.attribute_raw == 0x298E else module.top_rate
        return messages.GetDeviceAttributeDoubleResponse(value=value)

    def GetDeviceAttributeDoubleArray(self, request, context):
        module = self._module(request, context)
        sizes = module.volts if request.attribute_raw == 0x2990 else module.bridge
        return messages.GetDeviceAttributeDoubleArrayResponse(value=[e for s in sizes for e in (-s, s)])

    def GetDeviceAttributeBool(self, request, context):
        return messages.GetDeviceAttributeBoolResponse(value=self.simulated)

    def GetErrorString(self, request, context):
        return messages.GetErrorStringResponse(error_string=f"stand-in status {request.error_code}")

    def GetReadAttributeUInt32(self, request, context):
        value = len(self._task(request).channels) if request.attribute_raw == 0x217B else 0
        return messages.GetReadAttributeUInt32Response(value=value)

    def GetReadAttributeBool(self, request, context):
        """Asking clears the flag."""
        flag, channels = FLAGS[request.attribute_raw], self._task(request).channels
        if not any(flag in one.module.flags for one in channels):
            fail(context, NOT_SUPPORTED)
        since, self._polled[flag] = self._polled.get(flag, 0), self.now
        places = [
            at for kind, at, start, end in self.raised if kind == flag and since <= end and start < self.now
        ]
        self._flagged[flag] = [
            one.name
            for one in channels
            if one.place in places and (flag != "open" or one.values[OPEN_DETECTION])
        ]
        return messages.GetReadAttributeBoolResponse(value=bool(self._flagged[flag]))

    def GetReadAttributeString(self, request, context):
        if request.attribute_raw == CHANNELS_TO_READ:
            names = [one.name for one in self._task(request).channels]
            return messages.GetReadAttributeStringResponse(value=", ".join(names))
        names = self._flagged.pop(FLAGGED[request.attribute_raw])
        return messages.GetReadAttributeStringResponse(value=", ".join(names))

    def StartTask(self, request, context):
        self._commit(request, context)
        task = self._task(request)
        task.running = True
        if task.kind != "ai":
            task.missed = 17 * any(other.kind == "ai" and other.running for other in self.tasks.values())
            return messages.StartTaskResponse()
        self.sent, self._polled = 0, {}
        for other in self.tasks.values():
            if other.kind == "co" and other.running and other.trigger == START_TRIGGER:
                (one,) = other.channels
                period = one.values[HIGH_TIME] + one.values[LOW_TIME] if other.continuous else np.inf
                self.pulses[one.place] = (one.values[PULSE_DELAY], one.values[HIGH_TIME], period)
        return messages.StartTaskResponse(status=self.start_status)

    def output(self, counter, seconds):
        """The level that a counter gives while its task runs."""
        first, width, period = self.pulses.get(counter, (np.inf, 0, np.inf))
        return (seconds >= first) & (np.mod(np.maximum(seconds - first, 0), period) < width)

    def _analog(self, row, one, numbers):
        seconds, module, values = numbers / self.rate, one.module, one.values

        def pin(place, times):
            return self.wires[place](times) if place in self.wires else self.signal(row, numbers, times)

        if not values.get(DELAY_REMOVED):
            seconds = seconds - (values.get(DELAY) or module.delay[0]) / self.rate - module.delay[1]
        if module.conversion:  # each conversion stands for the middle of its time, and is held for the next
            step = module.conversion[values[TIMING_MODE]]
            seconds = (np.floor(seconds / step + 1e-9) - 0.5) * step
        found = pin(one.place, seconds) + np.zeros(numbers.size)
        negative = f"{one.device}/ai{one.number + module.pair}"
        if module.pair and values.get(TERMINAL) == DIFFERENTIAL and negative in self.wires:
            found -= pin(negative, seconds)
        if values.get(COUPLING, DC) == AC:  # only what a step in the level does, and not the phase of a wave
            level = getattr(one, "bias", 0) + found.mean() * (np.ptp(found) == 0)
            found += level * np.exp(-2 * np.pi * AC_CORNER * np.maximum(seconds, 0)) - level
            found += getattr(one, "bias", 0)
        found = np.clip(found * self.gains.get(one.place, 1), values[MINIMUM], values[MAXIMUM])
        return (found - values.get(BRIDGE_OFFSET, 0)) * values.get(SHUNT_GAIN, 1)

    def ReadAnalogF64(self, request, context):
        wanted = request.num_samps_per_chan
        count = min(wanted, self.reads.pop(0)) if self.reads else wanted * self.fires
        if count < 0:
            self.lost = count != -200279
            fail(context, count, ("ni-samps-per-chan-read", "3"))
        packed, numbers = np.zeros(request.array_size_in_samps), np.arange(self.sent, self.sent + count)
        if count:
            rows = [self._analog(row, one, numbers) for row, one in enumerate(self._task(request).channels)]
            packed[: count * len(rows)] = np.ravel(rows)
        else:
            time.sleep(0.02)
        self.sent += count
        return messages.ReadAnalogF64Response(
            status=TIME_OUT if count < wanted else 0, read_array=packed.tolist(), samps_per_chan_read=count
        )

    def _clocked(self, request, context):
        """The channels of a task on the analog inputs' clock, and what lies on each at its next samples."""
        task, count = self._task(request), request.num_samps_per_chan
        if not task.running or task.read + count > self.sent:
            fail(context, TIME_OUT, ("ni-samps-per-chan-read", "0"))
        if task.kind == "ci" and self.now > self.counter_fails_at:
            fail(context, -200141, ("ni-samps-per-chan-read", "0"))
        seconds = (task.missed + task.read + np.arange(count)) / self.rate
        task.read += count
        return [(one, self.wires[one.place](seconds)) for one in task.channels]

    def ReadCounterF64Ex(self, request, context):
        ((one, position),) = self._clocked(request, context)
        values = np.round(position / one.step) * one.step
        return messages.ReadCounterF64ExResponse(read_array=values.tolist(), samps_per_chan_read=values.size)

    def ReadCounterU32Ex(self, request, context):
        ((_, edges),) = self._clocked(request, context)
        values = np.floor(edges).astype(np.int64) % 2**32
        return messages.ReadCounterU32ExResponse(read_array=values.tolist(), samps_per_chan_read=values.size)

    def ReadDigitalU32(self, request, context):
        rows = [levels.astype(int) << one.number for one, levels in self._clocked(request, context)]
        return messages.ReadDigitalU32Response(
            read_array=np.ravel(rows).tolist(), samps_per_chan_read=request.num_samps_per_chan
        )

    def _halt(self, task):
        if task.kind == "co" and task.running:
            self.levels[task.channels[0].place] = bool(self.output(task.channels[0].place, self.now))
        task.running = False

    def StopTask(self, request, context):
        if self.lost and self._task(request).kind == "ai":
            fail(context, -88709)
        self._halt(self._task(request))
        return messages.StopTaskResponse()

    def ClearTask(self, request, context):
        self._halt(self.tasks.pop(request.task.name))
        return messages.ClearTaskResponse()


@contextmanager
def serving():
    """A running chassis, with its `address` and its `server`."""
    chassis = Chassis()
    with ThreadPoolExecutor(2) as threads:
        chassis.server = grpc.server(threads)
        services.add_NiDAQmxServicer_to_server(chassis, chassis.server)
        chassis.address = f"127.0.0.1:{chassis.server.add_insecure_port('127.0.0.1:0')}"
        chassis.server.start()
        try:
            yield chassis
        finally:
            chassis.server.stop(0).wait()
