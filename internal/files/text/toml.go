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
