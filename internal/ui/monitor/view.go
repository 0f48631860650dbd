package monitor

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"
	"charm.land/lipgloss/v2"
	"github.com/charmbracelet/x/ansi"

	"github.com/aliquot-piano/aliquot/engine"
	"github.com/aliquot-piano/aliquot/internal/dsp"
	"github.com/aliquot-piano/aliquot/internal/files/text"
)

func ink(style ansi.Style) func(string) string { return style.Styled }

// Each says the same by its characters, so that NO_COLOR loses nothing.
var (
	strong, faint = ink(ansi.Style{}.Bold()), ink(ansi.Style{}.Faint())
	brass, cool   = ink(ansi.Style{}.ForegroundColor(lipgloss.Yellow)), ink(ansi.Style{}.ForegroundColor(lipgloss.Cyan))
	healthy       = ink(ansi.Style{}.ForegroundColor(lipgloss.Green))
	warning       = ink(ansi.Style{}.ForegroundColor(lipgloss.Red).Bold())
)

const labelWidth = 10

func row(label, rest string) string { return faint(fmt.Sprintf(" %-*s", labelWidth-1, label)) + rest }

func hint(keys, what string) string { return " " + keys + " " + faint(what) + " " }

func (s *screen) View() tea.View {
	var lines []string
	if s.chooser != nil {
		lines = s.presets()
	} else {
		lines = s.meters()
	}
	for i := range lines {
		lines[i] = ansi.Truncate(lines[i], s.width, "…")
	}
	view := tea.NewView(strings.Join(lines[:min(len(lines), s.height)], "\n"))
	view.AltScreen = true
	view.ReportFocus = true
	view.KeyboardEnhancements.ReportEventTypes = true
	return view
}

func (s *screen) meters() []string {
	above := s.timing()
	below := slices.Concat(s.health(), s.piano(), s.foot())
	lines := slices.Concat(above, graph(s.history, s.width-labelWidth-1, s.height-len(above)-len(below)), below)
	if len(lines) > s.height {
		lines = slices.DeleteFunc(lines, func(line string) bool { return line == "" })
	}
	return lines
}

func (s *screen) presets() []string {
	above := []string{s.title(), ""}
	below := []string{hint("↑ ↓", "move") + hint("enter", "choose") + hint("esc", "back")}
	return slices.Concat(above, s.chooser.lines(max(s.height-len(above)-len(below), 1)), below)
}

func (s *screen) title() string {
	const longestName = 28
	title := strong(ansi.Truncate(text.Safe(s.setup.Preset), longestName, "…"))
	if s.setup.Edited {
		title += brass(" (changed)")
	}
	title += faint(" · ") + text.Safe(s.setup.Voice) + faint(" · volume ") + text.Number(s.volumeDB, 3) + " dB"
	if s.status.Loading >= 0 {
		title += brass(fmt.Sprintf("   loading %.0f%%", 100*s.status.Loading))
	}
	return brass(strong(" ALIQUOT  ")) + title
}

func (s *screen) timing() []string {
	t := s.status
	device := fmt.Sprintf("%s, %d Hz, %d frames", text.Safe(t.Audio.Name), t.Audio.Rate, t.Audio.Buffer)
	if t.Away {
		device = warning("lost: waiting for " + text.Safe(t.Audio.Name))
	}
	panel := ""
	if s.link != "" {
		panel = row("Panel", s.link)
	}
	return []string{
		s.title(),
		row("Audio", device),
		row("MIDI", cmp.Or(text.Safe(strings.Join(s.setup.Ports, ", ")), "none")),
		row("Latency", strong(fmt.Sprintf("%.1f ms", t.LatencyMS))+
			fmt.Sprintf(" = MIDI %.1f + buffer %.1f + device %.1f", t.MIDILatencyMS, t.BufferLatencyMS, t.DeviceLatencyMS)),
		panel,
		row("Load", fmt.Sprintf("%s now   %s p99   %s worst", load(s.recent.Mean), load(t.LoadP99), load(t.LoadMax))),
	}
}

func load(share float64) string {
	if share > 0.7 {
		return warning(fmt.Sprintf("%.1f%%", 100*share))
	}
	return strong(fmt.Sprintf("%.1f%%", 100*share))
}

func (s *screen) health() []string {
	t := s.status
	stages := s.recent.Stages
	count := func(n uint64, what string) string {
		if n > 0 {
			return warning(fmt.Sprint(n, " ", what, "   "))
		}
		return fmt.Sprint("0 ", what, "   ")
	}
	xruns := count(t.OurXruns, "ours") + count(t.Xruns-t.OurXruns, "system's") + count(t.LateCallbacks, "late")
	if s.setup.Voice == "sample" {
		xruns += count(t.DiskMisses, "disk misses")
	}
	if s.setup.Voice == "lv2" {
		xruns += count(t.MissedBlocks, "missed")
	}
	if t.Faults > 0 {
		xruns += count(t.Faults, "muted")
	}
	if t.Piano.Thrift > 0 {
		xruns += warning("shedding work")
	}
	level := func(name string, peak float32) string {
		db := max(dsp.DB(float64(peak)), -99)
		return row(name, bar(1+db/60, s.width-labelWidth-9, healthy)+fmt.Sprintf(" %3.0f dB", db))
	}
	return []string{
		row("Stages", fmt.Sprintf("voice %.1f%%   resonance %.1f%%   soundboard %.1f%%   output %.1f%%",
			100*stages[engine.StageVoice], 100*stages[engine.StageResonance], 100*stages[engine.StageSoundboard], 100*stages[engine.StageOutput])),
		row("Xruns", xruns), "", level("Left", t.Piano.Peak[0]), level("Right", t.Piano.Peak[1]),
	}
}

func (s *screen) piano() []string {
	p := &s.status.Piano
	sostenuto := 0.0
	if p.Sostenuto {
		sostenuto = 1
	}
	velocity := "-"
	if p.LastVelocity > 0 {
		velocity = fmt.Sprint(int(p.LastVelocity))
	}
	black, white := keyboard(p, s.width-labelWidth)
	return []string{
		"", row("Keys", black), row("", white),
		row("", fmt.Sprintf("%s %d down   %s %d sounding   %s in sympathy   last velocity %s",
			brass("█"), p.KeysDown(), brass("▒"), p.SoundingKeys(), cool("~"), strong(velocity))),
		row("Pedals", "soft "+bar(float64(p.Soft)/127, 6, brass)+"  sostenuto "+bar(sostenuto, 2, brass)+"  sustain "+bar(float64(p.Sustain)/127, 16, brass)+
			fmt.Sprintf(" %3d ", p.Sustain)+strong(p.PedalZone())),
	}
}

func (s *screen) foot() []string {
	message := ""
	all := s.setup.Messages
	if len(all) > 0 {
		message = text.Safe(all[len(all)-1])
	}
	if s.problem != "" {
		message = warning(text.Safe(s.problem))
	}
	return []string{
		" " + message,
		hint("a-;", "play") + hint("z x", fmt.Sprint("octave ", s.keyboard.octave)) + hint("c v", fmt.Sprint("velocity ", s.keyboard.velocity)) +
			hint("space", "pedal") + hint("b", "half pedal") + hint("q", "quit"),
		hint("enter ← →", "preset") + hint("↑ ↓", "volume") + hint("^z ^y", "undo, redo") + hint("tab", "voice") + hint("esc", "stop all sound"),
	}
}
