package main

import (
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

// progress is a bar that shows only in a terminal, and leaves nothing behind.
type progress struct{ bar *progressbar.ProgressBar }

func newProgress(title string) progress {
	return progress{progressbar.NewOptions(1000, progressbar.OptionSetDescription(title),
		progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetVisibility(isTerminal(os.Stderr)),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(), progressbar.OptionSetWidth(30))}
}

// show takes the share that is done, from 0 to 1.
func (p progress) show(share float64) { _ = p.bar.Set(min(int(1000*share), 999)) }

func (p progress) end() { _ = p.bar.Finish() }

// batch is one bar for several jobs that run at once.
type batch struct {
	lock   sync.Mutex
	bar    progress
	shares []float64
	sum    float64
	said   map[string]bool
}

func newBatch(jobs int) *batch {
	return &batch{bar: newProgress("rendering"), shares: make([]float64, jobs), said: map[string]bool{}}
}

func (b *batch) show(job int, share float64) {
	b.lock.Lock()
	defer b.lock.Unlock()
	b.sum = b.sum + share - b.shares[job]
	b.shares[job] = share
	b.bar.show(b.sum / float64(len(b.shares)))
}

// hold clears the screen's last line for other words, until release is called.
func (b *batch) hold() (release func()) {
	b.lock.Lock()
	_ = b.bar.bar.Clear()
	return b.lock.Unlock
}

// sayOnce is for what each job may find, such as a fault in the library.
func (b *batch) sayOnce(line string) {
	defer b.hold()()
	if !b.said[line] {
		b.said[line] = true
		say(line)
	}
}

func (b *batch) end() { b.bar.end() }
