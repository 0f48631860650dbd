package program

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// BenchmarkStart is a whole run that ends as soon as it is ready to play.
func BenchmarkStart(b *testing.B) {
	for h := newHome(b); b.Loop(); {
		b.ReportMetric(h.run("--audio", "null", "--no-ui", "--duration", "1ms").memoryMB(), "MB")
	}
}

// coreShare is the share of a core that a running process takes, with all its threads.
func coreShare(b *testing.B, pid int) float64 {
	spent := func() (sum time.Duration) {
		files, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", pid))
		for _, file := range files {
			var ran time.Duration
			data, _ := os.ReadFile(file)
			_, err := fmt.Sscan(string(data), &ran)
			must(b, err)
			sum += ran
		}
		return sum
	}
	time.Sleep(2 * time.Second)
	before, start := spent(), time.Now()
	time.Sleep(10 * time.Second)
	return (spent() - before).Seconds() / time.Since(start).Seconds()
}

// BenchmarkIdle is the whole process in silence under JACK, beside a client that only copies its input.
func BenchmarkIdle(b *testing.B) {
	h := newHome(b)
	h.jackd(48000, 128)
	p, thru := h.playOnJACK("--no-ui"), h.start(need(b, "jack_thru"))
	for b.Loop() {
		b.ReportMetric(100*coreShare(b, p.Process.Pid), "%-of-a-core")
		b.ReportMetric(100*coreShare(b, thru.Process.Pid), "%-jack_thru")
	}
	b.ReportMetric(100*p.interrupt().figures()["load_p50"], "%-in-callback")
}
