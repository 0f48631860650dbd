package configs_test

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/aliquot-piano/aliquot/configs"
	"github.com/aliquot-piano/aliquot/internal/piano"
	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// checkPitches fails unless every string has a pitch that it can be tuned to.
func checkPitches(t *testing.T, p *configs.Preset) {
	for key := range piano.Keys {
		if hz := p.Piano.Tuning.Hz(key, 0); math.IsNaN(hz) || hz < 20 || hz > 5000 {
			t.Fatalf("key %d is at %g Hz", key, hz)
		}
	}
}

func FuzzScala(f *testing.F) {
	const whiteKeys = "! map\n12\n0\n127\n60\n69\n440.0\n7\n0\nx\n1\nx\n2\n3\nx\n4\nx\n5\nx\n6\n"
	f.Add("! just.scl\nJust\n 3\n!\n5/4\n701.955 fifth\n2\n", "")
	f.Add("\r\n2\r\n-30.5\r\n3 / 1\r\n", whiteKeys)
	f.Add("Vast\n2\n1.0e308\n1.7e308\n", "0\n21\n108\n60\n60\n261.6\n0\n")
	plain, err := configs.LoadBuiltIn("plain")
	must(f, err)
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, scale, keyMap string) {
		p := *plain
		_ = p.Set("tuning.scala", pianotest.Write(t, dir, "a.scl", scale))
		checkPitches(t, &p)
		_ = p.Set("tuning.kbm", pianotest.Write(t, dir, "a.kbm", keyMap))
		checkPitches(t, &p)
	})
}

// FuzzPreset holds that a preset which opens can be saved, and then opens with the same values.
func FuzzPreset(f *testing.F) {
	for _, source := range []string{
		"format = 2\nvoice = 'modal'\n[room]\nlevel = 0.25\n[tuning]\nroot = 'Eb'\npitch_hz = 415\n",
		"[keys.\"F#3\"]\nloss = [1, 2, 3, 4]\ncents = -3\n[keys.60]\ncents = '2'\n",
		"samples = { path = 'a b.sfz', controls = [[74, 100]], pedal = 'library' }\nsoundboard.response_db = 1\n",
		"[plugin]\nuri = 'urn:a'\nstate = \"\"\"a\n\\\"b\\u00e9\"\"\"\n[plugin.controls]\ntone = 0.25\n",
		"plugin.state = '''\n[[[[[[[[[\n'''\n",
		"[[room]]\nlevel = 1979-05-27\n",
	} {
		f.Add("base = 'plain'\n" + source)
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, source string) {
		p, err := configs.Load(pianotest.Write(t, dir, "a.toml", source))
		if err != nil {
			return
		}
		checkPitches(t, p)
		saved := filepath.Join(dir, "saved.toml")
		must(t, p.Save(saved, ""))
		again, err := configs.Load(saved)
		must(t, err)
		for _, param := range configs.Params() {
			before, _ := p.Get(param.Name)
			if after, _ := again.Get(param.Name); after != before {
				t.Errorf("%s was %q, and is %q once saved", param.Name, before, after)
			}
		}
	})
}
