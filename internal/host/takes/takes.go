// Package takes keeps what is played as MIDI files, within a cap on space. Nothing here is for the callback.
package takes

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/aliquot-piano/aliquot/internal/files/folders"
	"github.com/aliquot-piano/aliquot/internal/files/safefile"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
	"github.com/aliquot-piano/aliquot/midiio"
)

const (
	// title is in each take, and carries the version of its layout.
	title = "Aliquot take, format 1"
	// pauseSeconds without a message end a take, and leadSeconds come before its first note.
	pauseSeconds = 120
	leadSeconds  = 0.25
	largestTake  = 4 << 20
)

var nameOfTake = regexp.MustCompile(`^\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d(_\d+)?\.mid$`)

// Take is one file in the folder of takes.
type Take struct {
	Name  string `json:"name"`
	Bytes int64  `json:"bytes"`
}

// List gives the takes, the oldest first. A file that has been renamed is no longer one.
func List() []Take {
	entries, _ := os.ReadDir(folders.Takes())
	takes := []Take{}
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && info.Mode().IsRegular() && nameOfTake.MatchString(entry.Name()) {
			takes = append(takes, Take{entry.Name(), info.Size()})
		}
	}
	return takes
}

// Recorder writes takes, from one goroutine.
type Recorder struct {
	capBytes    int64
	file        *safefile.File
	writer      *midiio.Writer
	start, last float64
	setup       setup
}

// NewRecorder deletes the oldest takes when all would pass a cap.
func NewRecorder(capBytes int64) *Recorder {
	return &Recorder{capBytes: capBytes}
}

func (r *Recorder) largest() int64 { return min(largestTake, r.capBytes/4) }

// Add takes the next message. A take starts at a note.
func (r *Recorder) Add(e midiio.Timed) error {
	if r.writer != nil && (e.Seconds > r.last+pauseSeconds || r.writer.Size() > r.largest()) {
		if err := r.Close(); err != nil {
			return err
		}
	}
	if r.writer == nil && midi.Presses(e.Status, e.Data2) {
		if err := r.begin(e.Seconds - leadSeconds); err != nil {
			return err
		}
	}
	r.setup.add(e)
	r.last = e.Seconds
	e.Seconds = e.Seconds - r.start
	if r.writer != nil {
		r.writer.Add(e)
	}
	return nil
}

func (r *Recorder) begin(start float64) (err error) {
	if err := os.MkdirAll(folders.Takes(), 0o755); err != nil {
		return err
	}
	name := filepath.Join(folders.Takes(), time.Now().Format("2006-01-02_15-04-05"))
	takes := List()
	room := r.capBytes - r.largest()
	path := name + ".mid"
	for i := 2; ; i++ {
		if _, err := os.Stat(path); err != nil && (len(takes) == 0 || filepath.Base(path) > takes[len(takes)-1].Name || i > 999) {
			break
		}
		path = fmt.Sprintf("%s_%03d.mid", name, i)
	}
	for _, take := range slices.Backward(takes) {
		room -= take.Bytes
		if room < 0 {
			_ = os.Remove(filepath.Join(folders.Takes(), take.Name))
		}
	}
	r.file, err = safefile.Create(path)
	if err != nil {
		return err
	}
	writer := midiio.NewWriter(r.file, title)
	for _, message := range r.setup.messages {
		for _, e := range message {
			writer.Add(e)
		}
	}
	if err = r.file.Explain(writer.Flush()); err == nil {
		err = r.file.Publish()
	}
	if err != nil {
		r.file.Discard()
		return err
	}
	r.writer = writer
	r.start = start
	return nil
}

// Flush leaves the take whole on disk.
func (r *Recorder) Flush() error {
	if r.writer == nil {
		return nil
	}
	return r.file.Explain(r.writer.Flush())
}

// Close ends the take.
func (r *Recorder) Close() error {
	if r.writer == nil {
		return nil
	}
	err := errors.Join(r.Flush(), r.file.Commit())
	r.writer = nil
	return err
}
