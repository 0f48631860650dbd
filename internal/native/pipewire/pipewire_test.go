package pipewire

import "testing"

func TestGraphIsReadFromADump(t *testing.T) {
	settings := func(more string) string {
		return `{"props": {"metadata.name": "settings"}, "metadata": [{"key": "clock.rate", "value": 44100}, {"key": "clock.quantum", "value": 1024}` + more + `]},
			{"info": {"props": {"media.class": "Audio/Sink"}}}`
	}
	daw := func(state, props string) string {
		return `, {"info": {"state": "` + state + `", "props": {` + props + `}}}`
	}
	const locking = `"node.lock-quantum": true, "node.latency": "512/44100"`
	for dump, want := range map[string]Graph{
		"":                       {48000, 128, 0},
		"[" + settings("") + "]": {44100, 128, 1},
		`[{"id": 4, "info": null}] [` + settings("") + "]":                      {44100, 128, 1},
		"[" + settings(`, {"key": "clock.force-rate", "value": "96000"}`) + "]": {96000, 128, 1},
		"[" + settings(`, {"key": "clock.min-quantum", "value": 1024}`) + "]":   {44100, 1024, 1},
		"[" + settings(`, {"key": "clock.force-quantum", "value": 64}`) + "]":   {44100, 64, 1},
		"[" + settings("") + daw("running", locking) + "]":                      {44100, 512, 1},
		"[" + settings("") + daw("suspended", locking) + "]":                    {44100, 128, 1},
		"[" + settings("") + daw("running", `"node.force-quantum": 256`) + "]":  {44100, 256, 1},
	} {
		if got := read([]byte(dump), 128); got != want {
			t.Errorf("%s gives %+v, want %+v", dump, got, want)
		}
	}
}
