// Package record writes the live sound to a WAV file. Only Take is for the callback.
package record

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/files/wavout"
)

const (
	recordBits = 24
	// A recording reaches the disk every flushTime, and survives a disk that stalls for spareSeconds.
	flushTime    = 250 * time.Millisecond
	spareSeconds = 6
)

// Recorder writes what the callback plays to a WAV file, which is valid at all times.
type Recorder struct {
	sides   [2]*dsp.Ring[float32]
	missed  atomic.Bool // some frames met a full ring
	stopped atomic.Bool
	rate    int

	err  error
	quit chan struct{}
	done sync.WaitGroup
}

// Start begins a recording, and moves aside any earlier file of that name.
func Start(path string, rate int, notify func(string)) (*Recorder, error) {
	file, err := wavout.Create(path, rate, recordBits)
	if err != nil {
		return nil, err
	}
	err = moveAside(path, notify)
	if err == nil {
		err = file.Publish()
	}
	if err != nil {
		file.Discard()
		return nil, err
	}
	r := &Recorder{rate: rate, quit: make(chan struct{})}
	for i := range r.sides {
		r.sides[i] = dsp.NewRing[float32](spareSeconds * rate)
	}
	r.done.Go(func() {
		r.err = r.write(file, notify)
		if r.err != nil {
			r.stopped.Store(true)
			notify("the recording has stopped, and the sound goes on: " + r.err.Error())
		}
	})
	return r, nil
}

// moveAside gives an earlier recording the first free name of song-1.wav, song-2.wav and so on.
func moveAside(path string, notify func(string)) error {
	if !holdsData(path) {
		return nil
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	ending := filepath.Ext(path)
	for number := 1; ; number++ {
		aside := fmt.Sprintf("%s-%d%s", strings.TrimSuffix(path, ending), number, ending)
		if _, err := os.Lstat(aside); err == nil {
			continue
		}
		if err := os.Rename(path, aside); err != nil {
			return fmt.Errorf("cannot move the earlier %s aside: %w", path, text.Cause(err))
		}
		notify(fmt.Sprintf("the earlier %s is now %s", path, aside))
		return nil
	}
}

// holdsData is false for a device, and for a file that is missing or empty.
func holdsData(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular() && info.Size() > 0
}

// Take adds some sound. It is for the callback. The left side is read last, so it has the least room.
func (r *Recorder) Take(left, right []float32) {
	switch {
	case r.stopped.Load():
	case r.sides[0].Write(left...):
		r.sides[1].Write(right...)
	default:
		r.missed.Store(true)
	}
}

func (r *Recorder) write(file *wavout.Writer, notify func(string)) error {
	defer file.Discard()
	ticker := time.NewTicker(flushTime)
	defer ticker.Stop()
	left, right := make([]float32, 4096), make([]float32, 4096)
	for last := false; !last; {
		select {
		case <-ticker.C:
		case <-r.quit:
			last = true
		}
		for got := r.sides[1].Read(right); len(got) > 0; got = r.sides[1].Read(right) {
			if err := file.Write(r.sides[0].Read(left[:len(got)]), got); err != nil {
				return err
			}
		}
		if r.missed.Swap(false) {
			notify("the disk was too slow, so the recording has a gap")
		}
		if err := file.Flush(); err != nil {
			return err
		}
	}
	return file.Close()
}

// EndUnlessAt ends a recording whose sample rate is another one, and reports whether this call did so.
func (r *Recorder) EndUnlessAt(rate int) bool { return r.rate != rate && !r.stopped.Swap(true) }

// Close finishes the file.
func (r *Recorder) Close() error {
	close(r.quit)
	r.done.Wait()
	return r.err
}
