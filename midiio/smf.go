package midiio

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/aliquot-piano/aliquot/internal/files/text"
	"github.com/aliquot-piano/aliquot/internal/piano/midi"
)

const (
	// MaxFileBytes is the size of the largest MIDI file that is read.
	MaxFileBytes = 16 << 20
	// MaxSeconds is the length of the longest MIDI file that is read.
	MaxSeconds = 12 * 3600
)

// ReadFile reads a Standard MIDI File.
func ReadFile(path string) (*Song, error) {
	data, err := text.ReadBytes(path, MaxFileBytes)
	var song *Song
	if err == nil {
		song, err = Parse(data)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return song, nil
}

// Parse reads a Standard MIDI File of type 0, 1 or 2, bare or wrapped in RIFF. It is as forgiving
// as players are, where gomidi's reader drops notes. Drum parts are left out if others have notes.
func Parse(data []byte) (*Song, error) {
	if len(data) > MaxFileBytes {
		return nil, fmt.Errorf("the file is larger than the limit of %d MB", MaxFileBytes>>20)
	}
	data = unwrap(data)
	if len(data) < 14 {
		return nil, errors.New("it is not a MIDI file; choose a Standard MIDI File (.mid, .kar or .rmi)")
	}
	kind, division := binary.BigEndian.Uint16(data[8:]), binary.BigEndian.Uint16(data[12:])
	if kind > 2 {
		return nil, fmt.Errorf("it is a MIDI file of type %d; choose one of type 0, 1 or 2", kind)
	}
	if division == 0 || division&0x8000 != 0 && division&0xFF == 0 {
		return nil, errors.New("the MIDI file's header gives no length for a tick")
	}
	song := &Song{names: map[int]string{}}
	var bodies [][]byte
	events, end, tracks := song.readTracks(data[14:], kind == 2, &bodies)
	if tracks == 0 && binary.BigEndian.Uint16(data[10:]) > 0 {
		return nil, errors.New("the MIDI file ends before its first track")
	}
	slices.SortStableFunc(events, func(a, b ticked) int { return cmp.Compare(a.tick, b.tick) })
	song.time(events, bodies, end, division)
	if song.Seconds > MaxSeconds {
		return nil, fmt.Errorf("it lasts %.0f hours, and the limit is %d", song.Seconds/3600, MaxSeconds/3600)
	}
	song.skipDrums()
	return song, nil
}

// unwrap finds the MIDI file in a RIFF file's data chunk, or else after a short header of any other kind.
func unwrap(data []byte) []byte {
	marker := []byte("MThd")
	// Chunk sizes and padding are often wrong, so the chunk is looked for and not walked to.
	for at := 0; bytes.HasPrefix(data, []byte("RIFF")); at++ {
		next := bytes.Index(data[at:], marker)
		if next < 0 {
			break
		}
		at += next
		if at >= 8 && string(data[at-8:at-4]) == "data" {
			return data[at:]
		}
	}
	start := bytes.Index(data[:min(len(data), 4096)], marker)
	if start >= 0 {
		return data[start:]
	}
	return nil
}

// readTracks reads every track chunk; with serial, each starts when the one before has ended.
func (s *Song) readTracks(data []byte, serial bool, bodies *[][]byte) (events []ticked, end int64, tracks int) {
	marker := []byte("MTrk")
	for len(data) >= 8 {
		size := int64(binary.BigEndian.Uint32(data[4:]))
		body := data[8:]
		fits := size <= int64(len(body))
		if !bytes.HasPrefix(data, marker) {
			if fits && bytes.HasPrefix(body[size:], marker) { // a chunk of some other kind
				data = body[size:]
				continue
			}
			next := bytes.Index(data, marker)
			if next < 0 {
				break
			}
			data = data[next:]
			continue
		}
		t := track{bodies: bodies, index: int32(tracks + 1)}
		if serial {
			t.tick = end
			events = append(events, ticked{tick: end, tempo: usualTempo})
		}
		if fits && (bytes.HasPrefix(body[size:], marker) || bytes.HasSuffix(body[:size], endOfTrack)) {
			t.data = body[:size]
		} else { // The chunk's size is wrong, so the track runs to the next one or to the end.
			t.data, _, _ = bytes.Cut(body, marker)
		}
		data = body[len(t.data):]
		tracks++
		events = t.read(events)
		if t.cut {
			s.Damage = fmt.Sprintf("track %d is cut short", tracks)
		}
		end = max(end, t.tick)
		if t.name != "" {
			s.names[tracks] = t.name
		}
	}
	return events, end, tracks
}

// time turns ticks into seconds.
func (s *Song) time(events []ticked, bodies [][]byte, end int64, division uint16) {
	perTick, smpte := usualTempo*1e-6/float64(division), division&0x8000 != 0
	if smpte {
		frames := -float64(int8(division >> 8))
		if frames == 29 {
			frames = 30000.0 / 1001
		}
		perTick = 1 / (frames * float64(division&0xFF))
	}
	var tick int64
	var seconds float64
	s.Events = make([]Timed, 0, len(events))
	for _, e := range events {
		now := seconds + float64(e.tick-tick)*perTick
		if e.status == midi.Exclusive {
			body := bodies[e.body]
			if midi.Obeyed(body) {
				s.exclusives = append(s.exclusives, exclusive{now, len(s.Events), body})
			}
		} else if e.tempo == 0 {
			timed := Timed{now, e.status, e.data[0], e.data[1]}
			s.Events, s.tracks = append(s.Events, timed), append(s.tracks, e.track)
			if timed.isNote() {
				s.NotesRead++
			}
		} else if !smpte {
			tick = e.tick
			seconds = now
			perTick = float64(e.tempo) * 1e-6 / float64(division)
		}
	}
	s.Seconds = seconds + float64(end-tick)*perTick
}
