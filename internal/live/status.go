package live

import (
	"math"
	"time"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/audio"
)

// Timing is how well the machine keeps up. A load is a callback's time over its buffer's.
type Timing struct {
	Callbacks uint64 `json:"callbacks"`
	Xruns     uint64 `json:"xruns"`
	// OurXruns followed a late callback; the other xruns are the system's.
	OurXruns      uint64  `json:"our_xruns"`
	LateCallbacks uint64  `json:"late_callbacks"`
	LoadP50       float64 `json:"load_p50"`
	LoadP99       float64 `json:"load_p99"`
	LoadP999      float64 `json:"load_p999"`
	LoadMax       float64 `json:"load_max"`

	// LatencyMS is the sum of the constant delay of MIDI, one buffer, and the device's own delay.
	LatencyMS       float64 `json:"latency_ms"`
	MIDILatencyMS   float64 `json:"latency_midi_ms"`
	BufferLatencyMS float64 `json:"latency_buffer_ms"`
	DeviceLatencyMS float64 `json:"latency_device_ms"`
}

// Status is a picture of the rig.
type Status struct {
	Timing
	Piano     engine.Stats
	Audio     audio.Info
	Seconds   float64 // of sound so far
	Playing   bool    // a song
	Recording string
	Misses    uint64 // of a sample voice's disk
}

// Status takes a picture.
func (r *Rig) Status() Status {
	r.lock.Lock()
	defer r.lock.Unlock()
	o, m := r.output, &r.meter
	all, worst := m.read(), math.Float64frombits(m.worst.Load())
	s := Status{Piano: o.engine.Stats(), Audio: o.info, Playing: r.song.Load() != nil, Recording: r.options.Record}
	s.Timing = Timing{
		Callbacks: all.total(), Xruns: m.xruns.Load(), OurXruns: m.ours.Load(), LateCallbacks: m.late.Load(),
		LoadP50: min(all.percentile(0.5), worst), LoadP99: min(all.percentile(0.99), worst),
		LoadP999: min(all.percentile(0.999), worst), LoadMax: worst,
	}
	if streaming, ok := r.voice.(interface{ Misses() uint64 }); ok {
		s.Misses = streaming.Misses()
	}
	s.Seconds = time.Duration(m.played.Load()).Seconds()
	frameMS := 1000 / float64(o.info.Rate)
	s.BufferLatencyMS = float64(o.info.Buffer) * frameMS
	s.MIDILatencyMS = s.BufferLatencyMS
	if o.info.Buffer%engine.BlockFrames != 0 {
		s.BufferLatencyMS += engine.BlockFrames * frameMS
	}
	s.DeviceLatencyMS = max(o.info.Latency.Seconds()*1000-s.MIDILatencyMS, 0)
	s.LatencyMS = s.MIDILatencyMS + s.BufferLatencyMS + s.DeviceLatencyMS
	return s
}
