package midiio

import (
	"encoding/binary"
	"io"
	"math"

	"github.com/aliquot-piano/aliquot/internal/piano/midi"
)

const (
	// A tick is a quarter of a millisecond, at the tempo that a file has by default.
	ticksPerQuarter = 2000
	ticksPerSecond  = ticksPerQuarter * 1e6 / usualTempo
	trackStart      = 22
)

// Writer writes a Standard MIDI File of type 0, which is whole and valid after each Flush.
type Writer struct {
	file    io.WriterAt
	pending []byte
	size    int64 // of the file, without its end
	tick    int64
	packets midi.Assembler
}

// NewWriter starts a file, with a title.
func NewWriter(file io.WriterAt, title string) *Writer {
	w := &Writer{file: file, pending: []byte("MThd\x00\x00\x00\x06\x00\x00\x00\x01")}
	w.pending = append(binary.BigEndian.AppendUint16(w.pending, ticksPerQuarter), "MTrk\x00\x00\x00\x00\x00\xFF\x03"...)
	w.number(int64(len(title)))
	w.pending = append(w.pending, title...)
	return w
}

func (w *Writer) number(value int64) {
	for shift := 21; shift > 0; shift -= 7 {
		if value>>shift > 0 {
			w.pending = append(w.pending, byte(value>>shift)|0x80)
		}
	}
	w.pending = append(w.pending, byte(value)&0x7F)
}

// Add takes the next event.
func (w *Writer) Add(e Timed) {
	message := []byte{e.Status, e.Data1, e.Data2}[:1+dataBytes(e.Status)]
	var body []byte
	if e.Status == midi.Exclusive || e.Status == midi.Continued {
		body = w.packets.Packet(e.Status, e.Data1, e.Data2)
		message = []byte{midi.Exclusive}
		if body == nil {
			return
		}
	}
	tick := max(int64(math.Round(e.Seconds*ticksPerSecond)), w.tick)
	w.number(min(tick-w.tick, 1<<28-1))
	w.tick = tick
	w.pending = append(w.pending, message...)
	if body != nil {
		w.number(int64(len(body) + 1))
		w.pending = append(append(w.pending, body...), midi.Continued)
	}
}

// Size is the file's length after the next Flush.
func (w *Writer) Size() int64 { return w.size + int64(len(w.pending)+1+len(endOfTrack)) }

// Flush writes the events so far.
func (w *Writer) Flush() error {
	if len(w.pending) == 0 {
		return nil
	}
	if _, err := w.file.WriteAt(append(append(w.pending, 0), endOfTrack...), w.size); err != nil {
		return err
	}
	length := binary.BigEndian.AppendUint32(nil, uint32(w.Size()-trackStart))
	w.size = w.size + int64(len(w.pending))
	w.pending = w.pending[:0]
	_, err := w.file.WriteAt(length, trackStart-4)
	return err
}
