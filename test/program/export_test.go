package program

import (
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/aliquot-piano/aliquot/test/pianotest"
)

// metered is a file's loudness and true peak, by ffmpeg.
func (h *home) metered(name string) (lufs, peak float64) {
	said := h.start(need(h.t, "ffmpeg"), "-nostats", "-i", name, "-af", "ebur128=peak=true:framelog=verbose", "-f", "null", "-").finish().stderr.String()
	last := func(label string) float64 {
		all := regexp.MustCompile(label+`: +(\S+)`).FindAllStringSubmatch(said, -1)
		number, err := strconv.ParseFloat(all[len(all)-1][1], 64)
		must(h.t, err)
		return number
	}
	return last(" I"), last("Peak")
}

// chords has soft notes between loud chords, whose peaks have to be limited.
func chords() (s score) {
	for i := range 8 {
		at, velocity := 0.5*float64(i), []int{120, 40, 55, 70}[i%4]
		s = s.On(at, 40+i, velocity).On(at, 59+2*i, velocity).On(at, 76+i, velocity).Off(at+0.4, 40+i).Off(at+0.4, 59+2*i).Off(at+0.4, 76+i)
	}
	return s
}

func TestEachFormatHasItsTagsAndTheAskedLoudness(t *testing.T) {
	t.Parallel()
	h := newHome(t)
	h.song("Étude.mid", chords())
	for _, c := range []struct {
		name, codec string
		lufs        float64
		flags       string
	}{
		{"a.wav", "pcm_s24le", -23, "--title Étude --rate 96000"}, {"a.flac", "flac", -14, ""}, {"b.FLAC", "flac", -18, "--bits 16 --rate 44100"},
		{"a.ogg", "vorbis", -14, ""}, {"a.opus", "opus", -16, ""}, {"a.mp3", "mp3", -14, ""},
	} {
		args := fmt.Sprint("render Étude.mid -o ", c.name, " --artist Zoë --album Takes --ceiling -1.5 --lufs ", c.lufs, " ", c.flags)
		h.run(strings.Fields(args)...)
		lufs, peak := h.metered(c.name)
		within(t, c.name+": LUFS", lufs, c.lufs-0.2, c.lufs+0.2)
		within(t, c.name+": true peak, dB", peak, -12, -1.5)
		probed := h.start(need(t, "ffprobe"), "-show_entries", "stream=codec_name:stream_tags:format_tags", c.name).finish().stdout.String()
		for _, want := range []string{"codec_name=" + c.codec, "title=étude", "artist=zoë", "album=takes"} {
			if !strings.Contains(strings.ToLower(probed), want) {
				t.Errorf("%s lacks %s:\n%s", c.name, want, probed)
			}
		}
	}
	files, _ := os.ReadDir(h.dir)
	within(t, "files", float64(len(files)), 7, 7)
}

func TestManySongsGoIntoAFolderAndABadOneStopsNoOther(t *testing.T) {
	t.Parallel()
	h, notes := newHome(t), []int{48, 57, 64}
	args := []string{"render", "-o", "new/songs", "--format", "flac", pianotest.Write(t, h.dir, "bad.mid", "la la")}
	for _, note := range notes {
		args = append(args, h.song(fmt.Sprint(note, ".mid"), score{}.On(0.1, note, 100).Off(0.7, note)))
	}
	p := h.start(program, args...)
	if p.Wait() == nil {
		t.Error("a song that was left out is no failure")
	}
	p.says("bad.mid: it is not a MIDI file")
	for _, note := range notes {
		wantPitch(t, pianotest.Read(t, h.path(fmt.Sprint("new/songs/", note, ".flac"))), 0.15, 0.7, note)
	}
}
