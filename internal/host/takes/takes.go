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
	pauseSeconds, leadSeconds = 120, 0.25
	largestTake               = 4 << 20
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

// Keeper writes takes, from one goroutine.
type Keeper struct {
	capBytes    int64
	file        *safefile.File
	writer      *midiio.Writer
	start, last float64
	setup       setup
}

// NewKeeper deletes the oldest takes when all would pass a cap.
func NewKeeper(capBytes int64) *Keeper {
	return &Keeper{capBytes: capBytes}
}

func (k *Keeper) largest() int64 { return min(largestTake, k.capBytes/4) }

// Add takes the next message. A take starts at a note.
func (k *Keeper) Add(e midiio.Timed) error {
	if k.writer != nil && (e.Seconds > k.last+pauseSeconds || k.writer.Size() > k.largest()) {
		if err := k.Close(); err != nil {
			return err
		}
	}
	if k.writer == nil && midi.Presses(e.Status, e.Data2) {
		if err := k.begin(e.Seconds - leadSeconds); err != nil {
			return err
		}
	}
	k.setup.add(e)
	if k.last, e.Seconds = e.Seconds, e.Seconds-k.start; k.writer != nil {
		k.writer.Add(e)
	}
	return nil
}

func (k *Keeper) begin(start float64) (err error) {
	if err := os.MkdirAll(folders.Takes(), 0o755); err != nil {
		return err
	}
	name := filepath.Join(folders.Takes(), time.Now().Format("2006-01-02_15-04-05"))
	takes, room, path := List(), k.capBytes-k.largest(), name+".mid"
	for i := 2; ; i++ {
		if _, err := os.Stat(path); err != nil && (len(takes) == 0 || filepath.Base(path) > takes[len(takes)-1].Name || i > 999) {
			break
		}
		path = fmt.Sprintf("%s_%03d.mid", name, i)
	}
	for _, take := range slices.Backward(takes) {
		if room -= take.Bytes; room < 0 {
			_ = os.Remove(filepath.Join(folders.Takes(), take.Name))
		}
	}
	if k.file, err = safefile.Create(path); err != nil {
		return err
	}
	writer := midiio.NewWriter(k.file, title)
	for _, message := range k.setup.messages {
		for _, e := range message {
			writer.Add(e)
		}
	}
	if err = k.file.Explain(writer.Flush()); err == nil {
		err = k.file.Publish()
	}
	if err != nil {
		k.file.Discard()
		return err
	}
	k.writer, k.start = writer, start
	return nil
}

// Flush leaves the take whole on disk.
func (k *Keeper) Flush() error {
	if k.writer == nil {
		return nil
	}
	return k.file.Explain(k.writer.Flush())
}

// Close ends the take.
func (k *Keeper) Close() error {
	if k.writer == nil {
		return nil
	}
	err := errors.Join(k.Flush(), k.file.Commit())
	k.writer = nil
	return err
}
