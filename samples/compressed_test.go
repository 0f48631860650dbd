package samples

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aliquot-piano/aliquot/internal/native/sndfile"
)

const encodedRate = 48000

// glideAt never repeats, so a frame out of place shows. Its sides differ.
func glideAt(frame, side int) float64 {
	x := float64(frame) / encodedRate
	return 0.4 * math.Sin(2*math.Pi*x*float64(300+200*side)*(1+x/8))
}

// encoded is a file of the glide. It skips the test if libsndfile is missing or too old for the format.
func encoded(t testing.TB, format sndfile.Format, channels, frames int) []byte {
	file, err := os.Create(filepath.Join(t.TempDir(), "sound"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	sound, err := sndfile.Create(file, sndfile.Info{Format: format, Rate: encodedRate, Channels: channels})
	if err != nil {
		t.Skip(err)
	}
	mixed := make([]float32, frames*channels)
	for i := range mixed {
		mixed[i] = float32(glideAt(i/channels, i%channels))
	}
	if err := sound.Write(mixed); err != nil || sound.Close() != nil {
		t.Fatal("it was not written", err)
	}
	data, err := os.ReadFile(file.Name())
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func opened(t *testing.T, data []byte) *File {
	t.Helper()
	file, err := Open(write(t, t.TempDir(), "misnamed.wav", data))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

// checkGlide returns the left side, which with the right must be within 26 dB of what was encoded.
func checkGlide(t *testing.T, file *File, frames int) []float32 {
	t.Helper()
	left, right, err := file.Read(60)
	if err != nil || len(left) < frames || file.Rate != encodedRate {
		t.Fatalf("%d frames at %d Hz: %v", len(left), file.Rate, err)
	}
	var wrong, power float64
	for side, got := range [][]float32{left, right} {
		for i, x := range got[:frames] {
			want := glideAt(i, min(side, file.Channels-1))
			wrong, power = wrong+(float64(x)-want)*(float64(x)-want), power+want*want
		}
	}
	if db := 10 * math.Log10(wrong/power); db > -26 {
		t.Errorf("the error is at %.1f dB", db)
	}
	return left
}

func TestCompressedSoundIsTheSameFromAnyFrame(t *testing.T) {
	const frames = 5*encodedRate + 77
	for name, format := range map[string]sndfile.Format{"Vorbis": sndfile.Vorbis, "Opus": sndfile.Opus, "MP3": sndfile.MP3, "AIFF": sndfile.AIFF, "ADPCM": sndfile.ADPCMWAV} {
		t.Run(name, func(t *testing.T) {
			file := opened(t, encoded(t, format, 2, frames))
			whole := checkGlide(t, file, frames)
			reader, err := file.NewReader()
			if err != nil {
				t.Fatal(err)
			}
			defer reader.Close()
			random, left, right := rand.New(rand.NewPCG(1, 2)), make([]float32, 300), make([]float32, 300)
			for i := range 90 {
				at := []int{random.IntN(frames), frames - 1 - random.IntN(9000), random.IntN(3000)}[i%3]
				if err := reader.ReadAt(int64(at), left, right); err != nil {
					t.Fatal(at, err)
				}
				for j, want := range whole[at:min(at+len(left), len(whole))] {
					if math.Abs(float64(left[j]-want)) > 1e-4 { // one frame out of place is 100 times that
						t.Fatalf("from frame %d, frame %d is %g, want %g", at, at+j, left[j], want)
					}
				}
			}
		})
	}
}

func TestOggStreamsWithinAFileAreReadApart(t *testing.T) {
	first, second := encoded(t, sndfile.Vorbis, 1, 9000), encoded(t, sndfile.Vorbis, 1, 20000)
	path := write(t, t.TempDir(), "a.sf3", slices.Concat([]byte("head"), first, second, first))
	file, err := openCompressedSection(path, int64(4+len(first)), int64(len(second)))
	if err != nil || file.Frames != 20000 || file.Channels != 1 {
		t.Fatal(file, err)
	}
	checkGlide(t, file, 20000)
	for _, place := range [][2]int{{0, 100}, {4, len(first) - 1}, {4, 1 << 30}, {4, -1}, {1 << 30, 10}} {
		if _, err := openCompressedSection(path, int64(place[0]), int64(place[1])); err == nil {
			t.Errorf("%v was opened", place)
		}
	}
}

func TestTagsAroundTheSoundArePassedOver(t *testing.T) {
	tag := pack("ID3", []byte{4, 0, 0, 0, 0, 1, 0}, make([]byte, 128+5))
	checkGlide(t, opened(t, slices.Concat(tag, tag, encoded(t, sndfile.MP3, 1, 20000))), 20000)
	checkGlide(t, opened(t, pack(encoded(t, sndfile.Vorbis, 2, 20000), "TAG", make([]byte, 125))), 20000)
	const flac16 = 0x170002
	checkGlide(t, opened(t, slices.Concat(tag, encoded(t, flac16, 2, 20000))), 20000)
}

func TestAIFFKeepsItsLoop(t *testing.T) {
	plain := encoded(t, sndfile.AIFF, 1, 2000)
	marks := pack("MARK", []byte{0, 0, 0, 18, 0, 2, 0, 1, 0, 0, 1, 0, 0, 0, 0, 2, 0, 0, 7, 0, 0, 0})
	instrument := pack("INST", []byte{0, 0, 0, 20, 60, 0, 0, 127, 1, 127, 0, 0, 0, 1, 0, 1, 0, 2}, make([]byte, 6))
	data := slices.Concat(plain, marks, instrument)
	data[6], data[7] = byte((len(data)-8)>>8), byte(len(data)-8)
	if file := opened(t, data); file.LoopStart != 0x100 || file.LoopEnd != 0x700 {
		t.Errorf("the loop is from %d to %d", file.LoopStart, file.LoopEnd)
	}
}

func TestCutOrMislabelledSoundNamesTheCause(t *testing.T) {
	ogg := encoded(t, sndfile.Vorbis, 2, 3*encodedRate)
	scrambled := slices.Clone(ogg)
	clear(scrambled[200:1000])
	cases := map[string]string{
		"":                                    "it is empty",
		"<!DOCTYPE html><title>404":           "it is text",
		"version https://git-lfs":             "Git LFS",
		"\xFF\xFEa\x00b\x00":                  "not a WAV, FLAC, Ogg, AIFF or MP3",
		"PK\x03\x04":                          "not a WAV, FLAC, Ogg, AIFF or MP3",
		"ID3\x04\x00\x00\x7F\x7F\x7F\x7F":     "follows its ID3 tag",
		"FORM\xFF\xFF\xFF\xFFAIFFCOMM":        "starts like AIFF",
		"\xFF\xFB\x90\x00 and no more of MP3": "starts like MP3",
		string(scrambled):                     "starts like Ogg",
		string(bytes.Replace(ogg, []byte("\x01vorbis"), []byte("\x80theora"), 1)): "neither Vorbis nor Opus",
		string(pack(ogg[:len(ogg)/2], make([]byte, len(ogg)/2))):                  "cut short",
	}
	for _, size := range []int{4, 20, 40, 1000, len(ogg) / 2, len(ogg) - 1} {
		cases[string(ogg[:size])] = "cut short"
	}
	for data, want := range cases {
		if _, err := Open(write(t, t.TempDir(), "a.ogg", []byte(data))); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "a.ogg") {
			t.Errorf("%.20q, of %d bytes: got %v, want %q", data, len(data), err, want)
		}
	}
	holed := slices.Clone(ogg)
	holed[bytes.LastIndex(ogg, []byte(oggMark))-10]++
	if _, _, err := opened(t, holed).Read(60); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("with a bad page: %v", err)
	}
}

// again runs the test in a process of its own, with one more variable, and returns what that printed.
func again(t *testing.T, variable, data string) string {
	child := exec.Command(os.Args[0], "-test.run", "^"+t.Name()+"$")
	child.Env = append(os.Environ(), variable, "SAMPLES_TEST_FILE="+write(t, t.TempDir(), "a", []byte(data)))
	out, err := child.CombinedOutput()
	if err != nil {
		t.Fatalf("%v:\n%s", err, out)
	}
	return string(out)
}

func TestCutMP3EndsInSilenceAndPrintsNothing(t *testing.T) {
	path := os.Getenv("SAMPLES_TEST_FILE")
	if path == "" {
		mp3 := encoded(t, sndfile.MP3, 2, encodedRate)
		if out := again(t, "ALIQUOT_DEBUG=", string(mp3[:len(mp3)/2])); !strings.HasPrefix(out, "PASS") {
			t.Errorf("it printed:\n%s", out)
		}
		return
	}
	file, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	if left := checkGlide(t, file, encodedRate/4); len(left) != encodedRate || slices.Max(left[encodedRate*3/4:]) != 0 {
		t.Errorf("its %d frames do not end in silence", len(left))
	}
}

func TestWithoutLibsndfileWAVIsReadAndOggSaysWhatToDo(t *testing.T) {
	path := os.Getenv("SAMPLES_TEST_FILE")
	if path == "" {
		again(t, "ALIQUOT_SNDFILE=/no/such/library", string(encoded(t, sndfile.Vorbis, 1, 100)))
		return
	}
	opened(t, wavOf(100, wavPCM, 16, false))
	if _, err := Open(path); err == nil || !strings.Contains(err.Error(), "it is Ogg, so it needs libsndfile") {
		t.Error(err)
	}
}

func TestOggLibraryStreamsWithItsDecodersInTheBudget(t *testing.T) {
	const files, pages, budget = 12, 20, 120
	data, dir := encoded(t, sndfile.Vorbis, 2, pages*PageFrames), t.TempDir()
	whole := checkGlide(t, opened(t, data), pages*PageFrames)
	store := NewStore(budget*pageBytes, false, func(problem string) { t.Error(problem) })
	var heads []Head
	for i := range files {
		file, err := Open(write(t, dir, fmt.Sprint(i, ".ogg"), data))
		if err != nil {
			t.Fatal(err)
		}
		heads = append(heads, Head{Stream: store.Stream(file, "")})
	}
	if err := store.Start(heads, func(float64) {}); err != nil {
		t.Fatal(err)
	}
	var left, right [1]float32
	for frame := 7; frame < len(whole); frame += PageFrames {
		for _, head := range heads {
			store.Want(head.Stream, int64(frame))
		}
		for _, head := range heads {
			for head.Stream.slots[frame/PageFrames].page.Load() == nil {
				time.Sleep(time.Millisecond)
			}
			if store.Copy(head.Stream, int64(frame), left[:], right[:]); left[0] != whole[frame] {
				t.Fatalf("frame %d is %g, want %g", frame, left[0], whole[frame])
			}
		}
	}
	store.Close()
	held := store.own.most * decoderBytes
	for _, head := range heads {
		for i := range head.Stream.slots {
			if head.Stream.slots[i].page.Load() != nil {
				held += pageBytes
			}
		}
	}
	if held > budget*pageBytes {
		t.Errorf("it held %d pages' worth of %d", held/pageBytes, budget)
	}
}
