package midi

import "slices"

// Standard is the set of rules that a reset chooses.
type Standard int

// The standards. Unset is the state at power-up.
const (
	Unset Standard = iota
	GM
	GS
	XG
)

type commandKind int

const (
	ignored      commandKind = iota
	resetTo                  // value is a Standard
	masterVolume             // value is from 0 to 1
	masterFine               // value is in cents
	masterCoarse             // value is in cents
	partUse                  // value is above 0 for drums
	keyTunings               // data has a key and three bytes of pitch for each change
	allTunings               // data has three bytes of pitch for each key
	octaveTuning             // data has one or two bytes for each of the twelve notes
	zoneLayout               // An MPE manager's controller, and no system exclusive message, has set its zone up.
)

// command is what a system exclusive message asks for.
type command struct {
	kind     commandKind
	value    float64
	channels channelSet
	data     []byte
}

const (
	roland, yamaha, nonRealTime, realTime = 0x41, 0x43, 0x7E, 0x7F

	allChannels channelSet = 1<<Channels - 1
	// centre is the middle of a 14-bit value, and centre7 that of a 7-bit one.
	centre, centre7 = 0x2000, 0x40
	// nameBytes is the length of a tuning's name in a dump.
	nameBytes = 16
)

// Obeyed reports whether the body of a system exclusive message means anything to the piano.
func Obeyed(body []byte) bool { return decode(body).kind != ignored }

// IsReset reports whether it is a GM, GS or XG reset.
func IsReset(body []byte) bool { return decode(body).kind == resetTo }

// PowerUp is the body of GM System Off, which leaves everything as it was at the start.
func PowerUp() [4]byte { return [4]byte{nonRealTime, 0x7F, 0x09, 0x02} }

// decode heeds neither the device number nor the checksum, since files get both wrong.
func decode(body []byte) command {
	switch {
	case len(body) < 4 || len(body) > LongestExclusive || slices.Max(body) > 127:
	case body[0] == nonRealTime || body[0] == realTime:
		return universal(uint16(body[2])<<8|uint16(body[3]), body[4:])
	case body[0] == roland && len(body) >= 8 && body[2] == 0x42 && body[3] == 0x12:
		return gs(address(body[4:]), body[7:])
	case body[0] == yamaha && len(body) >= 7 && body[1]>>4 == 1 && body[2] == 0x4C:
		return xg(address(body[3:]), body[6:])
	}
	return command{}
}

func address(b []byte) int { return int(b[0])<<16 | int(b[1])<<8 | int(b[2]) }

func wide(high, low byte) int { return int(high)<<7 | int(low) }

func universal(subIDs uint16, data []byte) command {
	after := func(skip, size int) bool { return len(data) >= skip+size }
	switch {
	case subIDs == 0x0901 || subIDs == 0x0903: // GM and GM2 System On
		return command{kind: resetTo, value: float64(GM)}
	case subIDs == 0x0902:
		return command{kind: resetTo, value: float64(Unset)}
	case subIDs == 0x0401 && after(0, 2):
		return command{kind: masterVolume, value: min(float64(wide(data[1], data[0]))/float64(wide(127, 0)), 1)}
	case subIDs == 0x0403 && after(0, 2):
		return command{kind: masterFine, value: 100 * float64(wide(data[1], data[0])-centre) / centre}
	case subIDs == 0x0404 && after(0, 2):
		return semitones(data[1])
	case subIDs == 0x0801 && after(1+nameBytes, 3*128): // after a program and a name
		return command{kind: allTunings, data: data[1+nameBytes:]}
	case subIDs == 0x0804 && after(2+nameBytes, 3*128): // with a bank too
		return command{kind: allTunings, data: data[2+nameBytes:]}
	case subIDs == 0x0802 && after(2, 4): // after a program and a count
		return command{kind: keyTunings, data: data[2:min(2+4*int(data[1]), len(data))]}
	case subIDs == 0x0807 && after(3, 4):
		return command{kind: keyTunings, data: data[3:min(3+4*int(data[2]), len(data))]}
	case subIDs == 0x0805 && after(2+nameBytes, 12), subIDs == 0x0806 && after(2+nameBytes, 24):
		return command{kind: octaveTuning, channels: allChannels, data: data[2+nameBytes:][:12*int(subIDs-0x0804)]}
	case subIDs == 0x0808 && after(3, 12), subIDs == 0x0809 && after(3, 24):
		channels := channelSet(data[0])<<14 | channelSet(wide(data[1], data[2]))
		return command{kind: octaveTuning, channels: channels, data: data[3:][:12*int(subIDs-0x0807)]}
	}
	return command{}
}

func semitones(value byte) command {
	return command{kind: masterCoarse, value: 100 * float64(int(value)-centre7)}
}

// nibbles is the master tune of GS and XG: tenths of a cent about 400H, four bits to a byte.
func nibbles(data []byte) command {
	tenths := 0
	for _, nibble := range data[:4] {
		tenths = tenths<<4 | int(nibble&15)
	}
	return command{kind: masterFine, value: float64(min(tenths, 0x7FF)-0x400) / 10}
}

func gs(address int, data []byte) command {
	// GS numbers its parts from channel 10.
	channel := [Channels]byte{9, 0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 13, 14, 15}[address>>8&15]
	switch ofPart := address &^ 0x0F00; {
	case address == 0x40007F && data[0] == 0, address == 0x00007F: // GS Reset, and System Mode Set
		return command{kind: resetTo, value: float64(GS)}
	case address == 0x400000 && len(data) >= 4:
		return nibbles(data)
	case address == 0x400004:
		return command{kind: masterVolume, value: float64(data[0]) / 127}
	case address == 0x400005:
		return semitones(data[0])
	case ofPart == 0x401015: // Use For Rhythm Part
		return command{kind: partUse, channels: only(channel), value: float64(data[0])}
	case ofPart == 0x401040 && len(data) >= 12:
		return command{kind: octaveTuning, channels: only(channel), data: data[:12]}
	}
	return command{}
}

func xg(address int, data []byte) command {
	switch {
	case address == 0x7E || address == 0x7F: // XG System On, and All Parameter Reset
		return command{kind: resetTo, value: float64(XG)}
	case address == 0x00 && len(data) >= 4:
		return nibbles(data)
	case address == 0x04:
		return command{kind: masterVolume, value: float64(data[0]) / 127}
	case address == 0x06:
		return semitones(data[0])
	case address&^0x0F00 == 0x080007: // Part Mode
		return command{kind: partUse, channels: only(byte(address >> 8 & 15)), value: float64(data[0])}
	}
	return command{}
}
