package live

import (
	"maps"
	"time"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/host/audio"
	"github.com/aliquot-piano/aliquot/internal/host/meters"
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

// Status is a reading of the session's meters.
type Status struct {
	Timing
	Piano   engine.Stats
	Audio   audio.Info
	Away    bool    // The audio device has gone.
	Seconds float64 // This much sound has been played.
	Playing bool    // A song is playing.
	Loading float64 // the share of a voice that has been loaded, or -1
	// Edition changes whenever the Overview or the preset may have.
	Edition int
	// Busy is the time that all callbacks have taken.
	Busy time.Duration

	load meters.Reading
}

// Edition is that of Status, for less work.
func (s *Session) Edition() int { return int(s.notices.edition.Load()) }

// Status reads the meters.
func (s *Session) Status() *Status {
	status := &Status{
		Edition: s.Edition(), Away: s.Devices != nil && s.Devices.away(), Playing: s.path.songs.Playing(),
		Loading: s.notices.loaded(), load: s.path.load.Read(),
	}
	load := &status.load
	status.Seconds = load.Played.Seconds()
	status.Busy = load.Busy
	status.Timing = Timing{
		Callbacks: load.Callbacks(), Xruns: load.Xruns, OurXruns: load.OurXruns, LateCallbacks: load.Late,
		LoadP50: load.Percentile(0.5), LoadP99: load.Percentile(0.99), LoadP999: load.Percentile(0.999), LoadMax: load.Worst,
		DroppedEvents: s.path.queue.Dropped(),
	}
	s.Piano.describe(status)
	return status
}

// describe fills in what a status says of the engine, the voice and the latency.
func (in *Instrument) describe(s *Status) {
	in.lock.Lock()
	defer in.lock.Unlock()
	s.Piano = in.stats()
	s.Audio = in.format
	s.Faults = s.Piano.Faults
	if streaming, ok := in.voice.(interface{ Misses() uint64 }); ok {
		s.DiskMisses = streaming.Misses()
	}
	if bridged, ok := in.voice.(interface{ MissedBlocks() uint64 }); ok {
		s.MissedBlocks = bridged.MissedBlocks()
	}
	frameMS := 1000 / float64(in.format.Rate)
	s.MIDILatencyMS = float64(in.format.Buffer) * frameMS
	s.BufferLatencyMS = s.MIDILatencyMS + float64(in.latency(s.Piano.VoiceLatencyFrames))*frameMS
	s.DeviceLatencyMS = max(in.format.Latency.Seconds()*1000-s.MIDILatencyMS, 0)
	s.LatencyMS = s.MIDILatencyMS + s.BufferLatencyMS + s.DeviceLatencyMS
}

// Recent is the load between two readings.
type Recent struct {
	Mean  float64 `json:"mean"`
	Worst float64 `json:"worst"`
	// Stages are the shares of the buffer that each of the engine's stages took.
	Stages [engine.Stages]float64 `json:"stages"`
}

// Since compares a reading with an earlier one.
func (s *Status) Since(earlier *Status) (r Recent) {
	seconds := s.Seconds - earlier.Seconds
	if seconds <= 0 {
		return r
	}
	r.Mean = (s.Busy - earlier.Busy).Seconds() / seconds
	r.Worst = s.load.WorstSince(&earlier.load)
	for stage := range r.Stages {
		r.Stages[stage] = (s.Piano.Spent[stage] - earlier.Piano.Spent[stage]).Seconds() / seconds
	}
	return r
}

// Overview is what is connected and chosen.
type Overview struct {
	Preset string `json:"preset"`
	Voice  string `json:"voice"`
	// Edited says that the piano differs from its preset. Undo and Redo say what each would do, and Compare which of A and B plays.
	Edited  bool   `json:"edited"`
	Undo    string `json:"undo"`
	Redo    string `json:"redo"`
	Compare string `json:"compare"`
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
func (s *Session) Overview() Overview {
	chosen, history := s.Piano.current()
	undo, _ := history.Next(true)
	redo, _ := history.Next(false)
	o := Overview{
		Preset: chosen.Piano.Name, Voice: chosen.Piano.Voice, MIDI: "none", Ports: []string{},
		Edited: len(chosen.Edits()) > 0, Undo: undo.Words, Redo: redo.Words, Compare: history.Comparison.Slot(),
		Learned: map[string]string{}, Messages: s.notices.latest(),
	}
	maps.Copy(o.Learned, chosen.Player.Controllers)
	o.Learning, o.LearningPedal = s.Learner.learning()
	if s.Devices != nil {
		s.Devices.describe(&o)
	}
	return o
}
