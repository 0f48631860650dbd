package capture

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/aliquot-piano/aliquot/internal/analysis"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/samples"
)

const (
	// LongestMinutes is the limit of one take.
	LongestMinutes = 60
	// leastRate holds the top key's pitch.
	leastRate = 11025
	// Notes are found at about lowRate, through a filter of lowTaps of its samples.
	lowRate, lowTaps = 16000, 10
)

// recording is an open take.
type recording struct {
	name string
	file *samples.File
}

// open opens a take. If the take must be decoded first, the copy is left at the spare path.
func open(ctx context.Context, take Take, spare string) (*recording, error) {
	path := take.Path
	container := containerOf(path)
	if container != "" {
		if err := decode(ctx, container, path, spare); err != nil {
			return nil, fmt.Errorf("%s: %w", take.Name, err)
		}
		path = spare
	}
	file, err := samples.Open(path)
	switch {
	case err != nil:
		return nil, errors.New(strings.Replace(err.Error(), path, take.Name, 1))
	case file.Rate < leastRate:
		return nil, fmt.Errorf("%s: its sample rate of %d Hz is too low for a piano; record at 44100 Hz or more", take.Name, file.Rate)
	case file.Frames > LongestMinutes*60*int64(file.Rate):
		return nil, fmt.Errorf("%s: it is longer than %d minutes; give it in several parts", take.Name, LongestMinutes)
	}
	return &recording{take.Name, file}, nil
}

// ReadLowered reads a whole recording of at most some minutes, at about 16 kHz.
func ReadLowered(ctx context.Context, path string, mostMinutes int) (analysis.Sound, error) {
	dir, err := os.MkdirTemp("", "aliquot-take")
	if err != nil {
		return analysis.Sound{}, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	r, err := open(ctx, Take{Path: path, Name: path}, filepath.Join(dir, "take"))
	if err != nil {
		return analysis.Sound{}, err
	}
	if r.seconds() > float64(60*mostMinutes) {
		return analysis.Sound{}, fmt.Errorf("%s: it is longer than %d minutes; give a part of it", path, mostMinutes)
	}
	return r.lowered(ctx)
}

// containerOf is FFmpeg's name for the kinds of file that phones save and package samples does not read.
func containerOf(path string) string {
	var head [8]byte
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	if file, err := os.Open(path); err == nil {
		_, _ = file.Read(head[:])
		_ = file.Close()
	}
	switch {
	case string(head[4:]) == "ftyp":
		return "mov"
	case head[0] == 0xFF && head[1]&0xF6 == 0xF0:
		return "aac"
	case string(head[:4]) == "\x1A\x45\xDF\xA3":
		return "matroska"
	}
	return ""
}

// decode names the container, so that FFmpeg never takes a file for a playlist of others.
func decode(ctx context.Context, container, from, to string) error {
	if _, err := exec.LookPath("ffmpeg"); err != nil {
		return errors.New("it is M4A, AAC or a video, which needs the program ffmpeg; install that, or save the recording as WAV, FLAC or MP3")
	}
	err := exec.CommandContext(ctx, "ffmpeg", "-nostdin", "-v", "error", "-protocol_whitelist", "file", "-f", container, "-i", "file:"+from,
		"-map", "0:a:0", "-t", strconv.Itoa(60*LongestMinutes+1), "-c:a", "pcm_s24le", "-f", "wav", "-rf64", "auto", "file:"+to).Run()
	if err != nil && ctx.Err() == nil {
		return errors.New("it is damaged or cut short, or has no sound; copy it again from where it was recorded")
	}
	return ctx.Err()
}

// read is the part between two times, with silence outside the take.
func (r *recording) read(from, to float64) (analysis.Sound, error) {
	rate := float64(r.file.Rate)
	first, frames := int(math.Round(from*rate)), int((to-from)*rate)
	s := analysis.Sound{Rate: rate, Left: make([]float32, frames), Right: make([]float32, frames)}
	reader, err := r.file.NewReader()
	if err != nil {
		return s, err
	}
	defer reader.Close()
	lead := dsp.Clamp(-first, 0, frames)
	return s, reader.ReadAt(int64(max(first, 0)), s.Left[lead:], s.Right[lead:])
}

func (r *recording) seconds() float64 { return float64(r.file.Frames) / float64(r.file.Rate) }

// lowered is the whole take at about lowRate.
func (r *recording) lowered(ctx context.Context) (analysis.Sound, error) {
	const chunk = 1 << 15
	factor := max(int(math.Round(float64(r.file.Rate)/lowRate)), 1)
	reach := lowTaps * factor / 2
	taps := make([]float32, 2*reach+1)
	for i := range taps {
		x := 0.9*float64(i-reach)/float64(factor) + 1e-9
		taps[i] = float32(0.9 / float64(factor) * math.Sin(math.Pi*x) / (math.Pi * x) * dsp.Kaiser(float64(i-reach)/float64(reach), 5))
	}
	frames := int(r.file.Frames) / factor
	low := [2][]float32{make([]float32, frames), make([]float32, frames)}
	reader, err := r.file.NewReader()
	if err != nil {
		return analysis.Sound{}, err
	}
	defer reader.Close()
	held := [2][]float32{make([]float32, chunk*factor+2*reach), make([]float32, chunk*factor+2*reach)}
	for first, read, kept := 0, int64(0), reach; first < frames; first, kept = first+chunk, 2*reach {
		if err := errors.Join(ctx.Err(), reader.ReadAt(read, held[0][kept:], held[1][kept:])); err != nil {
			return analysis.Sound{}, err
		}
		read += int64(len(held[0]) - kept)
		for side, in := range held {
			for t := range min(chunk, frames-first) {
				var sum float32
				for i, x := range in[t*factor:][:len(taps)] {
					sum += taps[i] * x
				}
				low[side][first+t] = sum
			}
			copy(in, in[chunk*factor:])
		}
	}
	return analysis.Sound{Rate: float64(r.file.Rate) / float64(factor), Left: low[0], Right: low[1]}, nil
}
