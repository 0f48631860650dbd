package midi

const (
	// drumChannel is channel 10.
	drumChannel = 9

	// MelodyBank is GM2's bank for melody. It makes any channel melodic.
	MelodyBank = 121
	// The others are GM2's rhythm bank, and XG's kits of effects and of drums.
	rhythmBank, effectKitBank, drumKitBank = 120, 126, 127
)

// Parts knows which channels play drums. Its zero value is the state at power-up.
type Parts struct {
	standard      Standard
	drums, melody channelSet // as a bank or a system exclusive message has said
	// Band says that channel 10 is not alone, so that it is the drums unless told otherwise.
	// A note on another channel sets it, and so does a reset.
	Band bool

	zones     zones
	assembler Assembler
}

// Hear updates the parts from any message or packet.
func (p *Parts) Hear(status, data1, data2 byte) { p.hear(status, data1, data2) }

// hear is like Hear, and also returns the command that the message completes.
func (p *Parts) hear(status, data1, data2 byte) (c command) {
	switch channel := status & 15; {
	case status >= System:
		switch c = decode(p.assembler.Packet(status, data1, data2)); c.kind {
		case resetTo:
			p.standard = Standard(c.value)
			p.drums = 0
			p.melody = 0
			p.zones = zones{}
			p.Band = p.standard != Unset
		case partUse:
			p.use(c.channels, c.value > 0)
		}
	case Presses(status, data2):
		p.Band = p.Band || channel != drumChannel
	case status&^15 == ControlChange && data1 == Bank:
		p.selectBank(channel, data2)
	case status&^15 == ControlChange && p.zones.control(channel, data1, data2):
		c.kind = zoneLayout
	}
	return c
}

func (p *Parts) selectBank(channel, bank byte) {
	switch {
	case bank == rhythmBank || bank == MelodyBank:
		p.use(only(channel), bank == rhythmBank)
	case p.standard == GS: // its banks 126 and 127 are melodic, and no bank changes a part's use
	case bank == effectKitBank || bank == drumKitBank:
		p.use(only(channel), true)
	case p.standard == XG || channel != drumChannel: // GM songs send bank 0 to their drums too
		p.use(only(channel), false)
	}
}

func (p *Parts) use(channels channelSet, drums bool) {
	p.drums, p.melody = p.drums&^channels, p.melody&^channels
	if drums {
		p.drums |= channels
	} else {
		p.melody |= channels
	}
}

// Standard is what the last reset chose.
func (p *Parts) Standard() Standard { return p.standard }

// Drums reports whether a channel's notes are drums.
func (p *Parts) Drums(channel byte) bool { return p.all().has(channel) }

// Kit reports whether a channel's program changes choose drum kits. Channel 10's do even when it is alone.
func (p *Parts) Kit(channel byte) bool {
	return p.Drums(channel) || channel == drumChannel && !(p.melody|p.zones.allMembers()).has(channel)
}

func (p *Parts) all() channelSet {
	drums := p.drums
	if p.Band {
		drums |= only(drumChannel) &^ p.melody
	}
	return drums &^ p.zones.allMembers()
}
