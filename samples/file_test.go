package samples

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func pack(values ...any) []byte {
	var out bytes.Buffer
	for _, value := range values {
		if s, ok := value.(string); ok {
			value = []byte(s)
		}
		_ = binary.Write(&out, little, value)
	}
	return out.Bytes()
}

func riff(id string, values ...any) []byte {
	body := pack(values...)
	return pack(id, uint32(len(body)), body, make([]byte, len(body)%2))
}

func write(t testing.TB, dir, name string, data []byte) string {
	path := filepath.Join(dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, data, 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func toneAt(frame int) float64 { return 0.8 * math.Sin(float64(frame)/10) }

func wavOf(frames, kind, bits int, extensible bool) []byte {
	var data []byte
	for i := range frames {
		switch x := toneAt(i); {
		case kind == wavFloat && bits == 32:
			data = append(data, pack(float32(x))...)
		case kind == wavFloat:
			data = append(data, pack(x)...)
		case bits == 8:
			data = append(data, byte(math.Round(128+128*x)))
		default:
			data = append(data, pack(int32(x * (1 << 31)))[4-bits/8:]...)
		}
	}
	format := pack(uint16(kind), uint16(1), uint32(44100), uint32(44100*bits/8), uint16(bits/8), uint16(bits))
	if extensible {
		format = pack(uint16(wavExtensible), format[2:], uint16(22), uint16(bits), uint32(4), uint16(kind), make([]byte, 14))
	}
	return riff("RIFF", "WAVE", riff("JUNK", "odd"), riff("fmt ", format), riff("LIST", "INFO"), riff("data", data), riff("id3 ", "tag"))
}

func TestEveryFormOfWAVIsTheSameSound(t *testing.T) {
	for _, form := range [][2]int{{wavPCM, 8}, {wavPCM, 16}, {wavPCM, 24}, {wavPCM, 32}, {wavFloat, 32}, {wavFloat, 64}} {
		for _, extensible := range []bool{false, true} {
			file, err := Open(write(t, t.TempDir(), "a.wav", wavOf(5001, form[0], form[1], extensible)))
			if err != nil {
				t.Fatal(form, err)
			}
			left, right, err := file.Read(1)
			if err != nil || len(left) != 5001 || !slices.Equal(left, right) {
				t.Fatal(form, len(left), err)
			}
			for i, x := range left {
				if math.Abs(float64(x)-toneAt(i)) > max(math.Ldexp(1, 1-form[1]), 1e-7) {
					t.Fatalf("%v: frame %d is %g, want %g", form, i, x, toneAt(i))
				}
			}
		}
	}
}

func FuzzWAV(f *testing.F) {
	f.Add(wavOf(20, wavPCM, 24, true))
	f.Add(wavOf(20, wavFloat, 64, false))
	f.Add(pack("fLaC", []byte{0x80, 0, 0, 34, 16, 0, 16, 0, 0, 0, 0, 0, 0, 0, 0x0A, 0xC4, 0x42, 0xF0, 0, 0, 1, 0}, make([]byte, 16), []byte{0xFF, 0xF8, 0xC9, 0x18, 0}))
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, data []byte) {
		if file, err := Open(write(t, dir, "a.wav", data)); err == nil {
			left, _, _ := file.Read(0.1)
			if slices.ContainsFunc(left, func(x float32) bool { return !(x > -1e5 && x < 1e5) }) {
				t.Error("a sample is wild")
			}
		}
	})
}
