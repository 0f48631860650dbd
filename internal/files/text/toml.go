package text

import (
	"errors"
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

const deepestNesting = 8

// marks are the bytes that CheckNesting looks at.
var marks = [256]bool{'"': true, '\'': true, '#': true, '[': true, ']': true, '{': true, '}': true, '.': true, ',': true, '=': true}

// CheckNesting refuses brackets or dotted keys that go deeper than any preset needs.
func CheckNesting(source string) error {
	depth, number := 0, 0
	for line := range strings.Lines(source) {
		number++
		var quote byte
		dots := 0
	scan:
		for _, r := range []byte(line) {
			if !marks[r] {
				continue
			}
			switch {
			case quote != 0:
				if r == quote {
					quote = 0
				}
			case r == '"' || r == '\'':
				quote = r
			case r == '#':
				break scan
			case r == '[' || r == '{':
				depth++
			case r == ']' || r == '}':
				depth = max(depth-1, 0)
			case r == '.':
				dots++
			case r == ',' || r == '=':
				dots = 0
			}
			if depth > deepestNesting || dots > deepestNesting {
				return fmt.Errorf("line %d: it nests more than %d deep", number, deepestNesting)
			}
		}
	}
	return nil
}

// ParseTOML reads a document into nested maps.
func ParseTOML(source string) (document map[string]any, err error) {
	if err := CheckNesting(source); err != nil {
		return nil, err
	}
	err = toml.Unmarshal([]byte(source), &document)
	if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := syntax.Position()
		return nil, fmt.Errorf("line %d: this is not TOML: %s", line, strings.TrimPrefix(syntax.Error(), "toml: "))
	}
	return document, err
}

// LineOf is the line on which a dotted name is given its value.
func LineOf(source, name string) int {
	var parser unstable.Parser
	parser.Reset([]byte(source))
	for section := ""; parser.NextExpression(); {
		expression := parser.Expression()
		path := ""
		line := 0
		for keys := expression.Key(); keys.Next(); {
			path, line = path+string(keys.Node().Data)+".", parser.Shape(keys.Node().Raw).Start.Line
		}
		if expression.Kind != unstable.KeyValue {
			section = path
			if path == name+"." {
				return line
			}
		} else if strings.HasPrefix(name+".", section+path) {
			return line
		}
	}
	return 1
}

// Assignment is a value that a TOML document gives, other than a table.
type Assignment struct {
	// Name is dotted.
	Name string
	// Text is the value, if IsText says that it is a string.
	Text   string
	IsText bool

	start, end int // These bound a string in the document, with its quotes.
}

// Assignments lists the values of a document that ParseTOML accepts, in their order.
func Assignments(source string) (list []Assignment) {
	dotted := func(node *unstable.Node) string {
		var parts []string
		for keys := node.Key(); keys.Next(); {
			parts = append(parts, string(keys.Node().Data))
		}
		return strings.Join(parts, ".")
	}
	var visit func(prefix string, pair *unstable.Node)
	visit = func(prefix string, pair *unstable.Node) {
		name := prefix + dotted(pair)
		value := pair.Value()
		switch value.Kind {
		case unstable.InlineTable:
			for pairs := value.Children(); pairs.Next(); {
				if pairs.Node().Kind == unstable.KeyValue {
					visit(name+".", pairs.Node())
				}
			}
		case unstable.String:
			list = append(list, Assignment{name, string(value.Data), true, int(value.Raw.Offset), int(value.Raw.Offset + value.Raw.Length)})
		default:
			list = append(list, Assignment{Name: name})
		}
	}
	var parser unstable.Parser
	parser.Reset([]byte(source))
	for section := ""; parser.NextExpression(); {
		if parser.Expression().Kind == unstable.KeyValue {
			visit(section, parser.Expression())
		} else {
			section = dotted(parser.Expression()) + "."
		}
	}
	return list
}

// Replace returns the document that a string came from with another in its place, and all else as it was.
func (a Assignment) Replace(source, value string) string {
	line, _ := toml.Marshal(map[string]string{"v": value})
	return source[:a.start] + strings.TrimSpace(strings.TrimPrefix(string(line), "v = ")) + source[a.end:]
}
