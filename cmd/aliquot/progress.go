package main

import (
	"os"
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
