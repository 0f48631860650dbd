package live

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/midiio"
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

	// LatencyMS is the sum of the constant delay of MIDI, one buffer with any delay of the voice, and the device's own delay.
	LatencyMS       float64 `json:"latency_ms"`
	MIDILatencyMS   float64 `json:"latency_midi_ms"`
	BufferLatencyMS float64 `json:"latency_buffer_ms"`
	DeviceLatencyMS float64 `json:"latency_device_ms"`

	// DiskMisses are a sample voice's. Faults are blocks that were muted, and DroppedEvents met a full queue.
	DiskMisses    uint64 `json:"disk_misses"`
	Faults        uint64 `json:"faults"`
	DroppedEvents uint64 `json:"dropped_events"`
	// MissedBlocks are those that a plug-in did not give in time.
	MissedBlocks uint64 `json:"missed_blocks"`
}

// Status is a picture of the session's meters.
type Status struct {
	Timing
	Piano   engine.Stats
	Audio   audio.Info
	Away    bool    // the audio device
	Seconds float64 // of sound so far
	Playing bool    // a song
	Loading float64 // the share of a voice that has been loaded, or -1
	// Edition changes whenever the Overview or the preset may have.
	Edition int
	// Busy is the time that all callbacks have taken.
	Busy time.Duration

	loads loads
}

func (r *Session) stats() engine.Stats {
	s, b := r.engine.Stats(), &r.before
	s.NotesPlayed, s.LimitedBlocks = s.NotesPlayed+b.NotesPlayed, s.LimitedBlocks+b.LimitedBlocks
	s.NotesSkipped += b.NotesSkipped
	s.Faults, s.Loudest = s.Faults+b.Faults, max(s.Loudest, b.Loudest)
	for stage := range s.Spent {
		s.Spent[stage] += b.Spent[stage]
	}
	return s
}

// Edition is that of Status, for less work.
func (r *Session) Edition() (edition int) {
	r.with(func() { edition = r.edition })
	return edition
}

// Latency is the frames by which the engine and its voice are late.
func (r *Session) Latency() (frames int) {
	r.with(func() { frames = r.ownLatency(r.engine.Stats().VoiceLatencyFrames) })
	return frames
}

// Status takes a picture.
func (r *Session) Status() *Status {
	r.lock.Lock()
	defer r.lock.Unlock()
	m := &r.meter
	s := &Status{
		Piano: r.stats(), Audio: r.info, Away: r.output == nil, Playing: r.stand.playing(), Loading: r.loading, Edition: r.edition,
		Seconds: time.Duration(m.played.Load()).Seconds(), Busy: time.Duration(m.busy.Load()), loads: m.read(),
	}
	all, worst := &s.loads, math.Float64frombits(m.worst.Load())
	s.Timing = Timing{
		Callbacks: all.total(), Xruns: m.xruns.Load(), OurXruns: m.ours.Load(), LateCallbacks: m.late.Load(),
		LoadP50: min(all.percentile(0.5), worst), LoadP99: min(all.percentile(0.99), worst),
		LoadP999: min(all.percentile(0.999), worst), LoadMax: worst, Faults: s.Piano.Faults, DroppedEvents: r.queue.Dropped(),
	}
	if streaming, ok := r.voice.(interface{ Misses() uint64 }); ok {
		s.DiskMisses = streaming.Misses()
	}
	if bridged, ok := r.voice.(interface{ MissedBlocks() uint64 }); ok {
		s.MissedBlocks = bridged.MissedBlocks()
	}
	frameMS := 1000 / float64(r.info.Rate)
	s.MIDILatencyMS = float64(r.info.Buffer) * frameMS
	s.BufferLatencyMS = s.MIDILatencyMS + float64(r.ownLatency(s.Piano.VoiceLatencyFrames))*frameMS
	s.DeviceLatencyMS = max(r.info.Latency.Seconds()*1000-s.MIDILatencyMS, 0)
	s.LatencyMS = s.MIDILatencyMS + s.BufferLatencyMS + s.DeviceLatencyMS
	return s
}

// Recent is the load between two pictures.
type Recent struct {
	Mean  float64 `json:"mean"`
	Worst float64 `json:"worst"`
	// Stages are the shares of the buffer that each of the engine's stages took.
	Stages [engine.Stages]float64 `json:"stages"`
}

// Since compares a picture with an earlier one.
func (s *Status) Since(earlier *Status) (r Recent) {
	seconds, between := s.Seconds-earlier.Seconds, s.loads
	if seconds <= 0 {
		return r
	}
	for i := range between {
		between[i] -= earlier.loads[i]
	}
	r.Mean, r.Worst = (s.Busy-earlier.Busy).Seconds()/seconds, between.percentile(1)
	for stage := range r.Stages {
		r.Stages[stage] = (s.Piano.Spent[stage] - earlier.Piano.Spent[stage]).Seconds() / seconds
	}
	return r
}

// Overview is what is connected and chosen.
type Overview struct {
	Preset string `json:"preset"`
	Voice  string `json:"voice"`
	// Audio, Buffer and MIDI are as they were asked for.
	Audio     string   `json:"audio"`
	Buffer    int      `json:"buffer"`
	MIDI      string   `json:"midi"`
	Ports     []string `json:"ports"`
	Recording string   `json:"recording"`
	// Learned gives each controller's parameter, and Learning the parameter that waits for one.
	Learned       map[string]string `json:"learned"`
	Learning      string            `json:"learning"`
	LearningPedal bool              `json:"learning_pedal"`
	// Messages are the latest that Notify was told, the newest last.
	Messages []string `json:"messages"`
}

// Overview describes the session.
func (r *Session) Overview() (s Overview) {
	var inputs *midiio.Inputs
	r.with(func() {
		o := &r.options
		s, inputs = Overview{
			Preset: r.preset.Name, Voice: r.preset.Voice, Audio: o.Audio.Device, Buffer: o.Audio.Buffer, MIDI: o.MIDI, Recording: o.Record,
			Learned: map[string]string{}, Learning: r.learning, LearningPedal: r.lesson != nil, Messages: append([]string{}, r.notes...), Ports: []string{},
		}, r.inputs
		maps.Copy(s.Learned, r.settings.Learn)
	})
	if inputs != nil {
		s.Ports = slices.Concat(s.Ports, inputs.Connected())
	}
	return s
}
