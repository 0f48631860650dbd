package samples

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// areIgnored is in each warning of what a library asks for and we do not do.
const areIgnored = " are ignored: "

// mostIgnored is how many names of ignored opcodes are kept.
const mostIgnored = 1000

// loss says what will sound different without some part of a library.
type loss string

const (
	dry       loss = "the library's own effects, such as reverb or chorus, will be missing"
	stiller   loss = "some tremolo, vibrato or other slow change will be missing or simpler"
	reshaped  loss = "notes will swell, fade or sweep differently"
	stepped   loss = "controllers will change the sound at another pace"
	crowded   loss = "some samples will start or stop when the library does not mean them to"
	unheard   loss = "some sounds will be missing"
	recut     loss = "samples will start, loop or end differently"
	coloured  loss = "the tone may be brighter or darker"
	detuned   loss = "the pitch may differ, or bend differently"
	misplaced loss = "the level or the place between the speakers may differ"
	unmoved   loss = "the sound will follow the touch or the controllers less than it should"
	coarser   loss = "the samples will have 16 bits in place of 24"
	unknown   loss = "the sound will lack whatever is meant by words that Aliquot does not know"
)

// opcodeLosses sort the opcodes of SFZ. The first that fits is taken.
var opcodeLosses = []struct {
	names *regexp.Regexp
	loss  loss
}{
	{regexp.MustCompile(`^(<effect>|effect|reverb|delay_(wet|dry|time|feedback)|bus|fx|apan|phaser|comp_|gate_|disto|strings_|tdfir|waveguide|bitred|decim|noise_)`), dry},
	{regexp.MustCompile(`(smooth|step)cc`), stepped},
	{regexp.MustCompile(`lfo`), stiller},
	{regexp.MustCompile(`^(amp|fil|pitch)?eg`), reshaped},
	{regexp.MustCompile(`^(<sample>|sample=|oscillator)`), unheard},
	{regexp.MustCompile(`^(lo|hi)(chan|bend|bpm|prog|timer|cc|hdcc)|^(sw_|on_|stop_|seq_|off_|trigger|polyphony|note_|sustain_|sostenuto_|rt_|<midi>)`), crowded},
	{regexp.MustCompile(`^(loop|offset|end|count|direction|delay|sync_|reverse_|sample_)`), recut},
	{regexp.MustCompile(`^(fil|cutoff|resonance|eq)`), coloured},
	{regexp.MustCompile(`^(bend|pitch|tune|transpose)`), detuned},
	{regexp.MustCompile(`^(amp|volume|gain|pan|width|position|xf|phase|output)`), misplaced},
	{regexp.MustCompile(`^var|cc`), unmoved},
}

// numbered are the parts of an opcode that count controllers, points or steps.
var numbered = regexp.MustCompile(`(cc|_time|_level|_shape|_curve|_step)\d+`)

func (s *sfz) ignore(name string) {
	if len(s.ignored) >= mostIgnored {
		return
	}
	name = numbered.ReplaceAllString(fmt.Sprintf("%.40s", name), "${1}N")
	if s.ignored[name] != "" {
		return
	}
	s.ignored[name] = unknown
	for _, kind := range opcodeLosses {
		if kind.names.MatchString(name) {
			s.ignored[name] = kind.loss
			return
		}
	}
}

// warnings name all that is ignored, once, in a line for each kind of loss.
func (l *Library) warnings(path string) (lines []string) {
	names := map[loss][]string{}
	for _, name := range slices.Sorted(maps.Keys(l.ignored)) {
		names[l.ignored[name]] = append(names[l.ignored[name]], name)
	}
	for _, loss := range slices.Sorted(maps.Keys(names)) {
		lines = append(lines, fmt.Sprintf("%s: %s, since these%s%s", path, loss, areIgnored, strings.Join(names[loss], ", ")))
	}
	return lines
}
