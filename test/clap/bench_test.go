//go:build daw

package clap

import (
	"os"
	"slices"
	"testing"
	"time"
)

func median(all []float64) float64 { return slices.Sorted(slices.Values(all))[len(all)/2] }

// cpu includes that of the children that a process has waited for.
func cpu(p *os.ProcessState) float64 { return (p.UserTime() + p.SystemTime()).Seconds() }

// BenchmarkBounce is the CPU time of host and engine together, from start to end, over that of render.
func BenchmarkBounce(b *testing.B) {
	song := performance(b)
	frames := len(rendered(b, song, rate).Left)
	var ratios, renders []float64
	for b.Loop() {
		command, _ := render(b, song, rate)
		h := newHost(b)
		h.start("offline")
		h.queue(song)
		h.do("play %d 512 0 %q", frames, h.dir+"/sound")
		h.close()
		renders = append(renders, cpu(command.ProcessState))
		ratios = append(ratios, cpu(h.process.ProcessState)/cpu(command.ProcessState))
	}
	b.ReportMetric(median(ratios), "x-render")
	b.ReportMetric(median(renders), "render-s")
}

// BenchmarkReady is the time from loading the library to the first block of sound.
func BenchmarkReady(b *testing.B) {
	h := newHost(b)
	var seconds []float64
	for b.Loop() {
		start := time.Now()
		h.start("offline")
		h.chord(90)
		within(b, "peak in dB", peakDB(h.bounce(512, 512)), quietDB, 0)
		seconds = append(seconds, time.Since(start).Seconds())
		h.do("unload")
	}
	b.ReportMetric(median(seconds), "ready-s")
}
