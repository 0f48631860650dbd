//go:build wine

package wine

import (
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/test/pianotest"
	"github.com/aliquot-piano/aliquot/test/winetest"
)

func (m *machine) vst3SoundsAsLinuxDoes(t *testing.T) {
	host, out := m.Drive+"/vst3host.exe", m.Dir+"/bounce"
	winetest.Compile(t, host, "-municode", "-isystem", "/usr/share/dpf/distrho/src", "testdata/vst3host_windows.c")
	printed, _ := m.Run(t, host, "Z:"+filepath.Dir(m.exe)+"/plug-ins/Aliquot.vst3/Contents/x86_64-win/Aliquot.vst3", "Z:"+out)
	latency, err := strconv.Atoi(strings.TrimSpace(printed))
	must(t, err)
	data, err := os.ReadFile(out)
	must(t, err)
	got := make([][2]float32, len(data)/8)
	_, err = binary.Decode(data, binary.LittleEndian, got)
	must(t, err)

	score := pianotest.Score{}.On(0.1, 60, 90).Pedal(0.25, 127).Off(0.5, 60).Pedal(1, 60).Pedal(3, 0)
	want := pianotest.At(t, pianotest.Rate, pianotest.Preset(t, "preset=concert")).Play(score, 1.9)
	var peak, difference float64
	for i := range want.Left {
		for side, sample := range []float32{want.Left[i], want.Right[i]} {
			peak, difference = max(peak, math.Abs(float64(sample))), max(difference, math.Abs(float64(got[i+latency][side]-sample)))
		}
	}
	t.Logf("the peak is %.1f dB, and the difference %.1f dB of that", 20*math.Log10(peak), 20*math.Log10(difference/peak))
	within(t, "peak in dB", 20*math.Log10(peak), -45, 0)
	within(t, "difference in dB", 20*math.Log10(difference/peak), math.Inf(-1), -80)
}
