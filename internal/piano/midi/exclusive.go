package midi

// A system exclusive message travels among channel messages as a run of packets of the same
// size. The first has the status Exclusive and the others Continued. Their data are the bytes
// after F0, two by two, up to and including the closing F7.
const (
	Exclusive byte = 0xF0
	Continued byte = 0xF7

	// LongestExclusive has room for a tuning change of 127 keys, the longest message that is obeyed.
	LongestExclusive = 520
)

// Packets is how many packets carry a body, which is a message without its F0 and F7.
func Packets(body []byte) int { return len(body)/2 + 1 }

// Packet returns the packet of a body at an index.
func Packet(body []byte, index int) (status, data1, data2 byte) {
	data := [2]byte{Continued, Continued}
	copy(data[:], body[2*index:])
	if index == 0 {
		return Exclusive, data[0], data[1]
	}
	return Continued, data[0], data[1]
}

// Assembler puts a system exclusive message together again. Its zero value is ready.
type Assembler struct {
	body [LongestExclusive]byte
	size int
	open bool
}

// Packet takes a packet, and returns the body that it completes, or nil. The body is valid until the next call.
func (a *Assembler) Packet(status, data1, data2 byte) []byte {
	return a.Bytes(status == Exclusive, []byte{data1, data2})
}

// Bytes is like Packet, for any stretch of a message. The first stretch starts after the F0.
func (a *Assembler) Bytes(first bool, data []byte) []byte {
	if first {
		a.size, a.open = 0, true
	}
	for _, b := range data {
		switch {
		case !a.open:
			return nil
		case b == Continued:
			a.open = false
			return a.body[:a.size]
		case b > Continued: // a real-time byte may come anywhere
		case b >= 0x80 || a.size == len(a.body):
			a.open = false
		default:
			a.body[a.size] = b
			a.size++
		}
	}
	return nil
}
