package panel

import (
	"fmt"
	"maps"
	"net/http"
	"slices"

	"github.com/aliquot-piano/aliquot/engine"
)

// metrics writes Prometheus' text format. No label holds a user's text.
func (p *Panel) metrics(w http.ResponseWriter, _ *http.Request) {
	type series = map[string]float64
	w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
	write := func(name, kind, help, label string, values series) {
		_, _ = fmt.Fprintf(w, "# HELP aliquot_%s %s\n# TYPE aliquot_%[1]s %[3]s\n", name, help, kind)
		for _, key := range slices.Sorted(maps.Keys(values)) {
			labels := ""
			if label != "" {
				labels = fmt.Sprintf("{%s=%q}", label, key)
			}
			_, _ = fmt.Fprintf(w, "aliquot_%s%s %g\n", name, labels, values[key])
		}
	}
	count := func(name, help string, value uint64) {
		write(name+"_total", "counter", help, "", series{"": float64(value)})
	}
	gauge := func(name, help string, value float64) { write(name, "gauge", help, "", series{"": value}) }
	s := p.session.Status()
	up := 1.0
	if s.Away {
		up = 0
	}
	spent := s.Piano.Spent
	gauge("audio_up", "Whether the audio device is open.", up)
	count("callbacks", "Audio callbacks.", s.Callbacks)
	count("late_callbacks", "Callbacks that outlasted their buffer.", s.LateCallbacks)
	count("notes", "Notes played.", s.Piano.NotesPlayed)
	count("missed_blocks", "Blocks that a plug-in did not give in time.", s.MissedBlocks)
	count("disk_misses", "Times that a sample was not read in time.", s.DiskMisses)
	count("faults", "Blocks that were muted for not being a number.", s.Faults)
	count("dropped_events", "MIDI messages that met a full queue.", s.DroppedEvents)
	write("xruns_total", "counter", "Times that the device ran dry.", "cause", series{"ours": float64(s.OurXruns), "system": float64(s.Xruns - s.OurXruns)})
	write("load_ratio", "gauge", "A callback's time over its buffer's, since the start.", "percentile",
		series{"50": s.LoadP50, "99": s.LoadP99, "99.9": s.LoadP999, "100": s.LoadMax})
	write("latency_seconds", "gauge", "From MIDI to sound.", "part",
		series{"midi": s.MIDILatencyMS / 1000, "buffer": s.BufferLatencyMS / 1000, "device": s.DeviceLatencyMS / 1000})
	write("stage_seconds_total", "counter", "Time in each stage of the engine.", "stage", series{
		"voice": spent[engine.StageVoice].Seconds(), "resonance": spent[engine.StageResonance].Seconds(),
		"soundboard": spent[engine.StageSoundboard].Seconds(), "output": spent[engine.StageOutput].Seconds(),
	})
	write("peak_ratio", "gauge", "Output level against full scale.", "side", series{"left": float64(s.Piano.Peak[0]), "right": float64(s.Piano.Peak[1])})
	gauge("sounding_keys", "Keys whose strings move from their own strike.", float64(s.Piano.SoundingKeys()))
	gauge("sustain_lift_ratio", "How far the pedal lifts the dampers.", s.Piano.SustainLift)
	gauge("thrift", "Steps of work that are being shed.", float64(s.Piano.Thrift))
}
