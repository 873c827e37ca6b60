package corpus

import (
	"slices"
	"strings"
)

var (
	commonWords = strings.Fields(`the of a is to and in that it if for be not with this
		returns we are as an by on or from value type file must error when which can at
		all has will name use used function data size list each only may first number
		string read write block call set new no so any one should because before after
		index buffer length offset result state node key path time table stream request`)
	syllables = strings.Fields(`re con in de ter er at com pro en ing ex tion al or un es ed
		ar per ti ma lo ca ver sta ble ment mod sym pack load scan form port spec tra
		mit line link arg ref map work head frame lock flag queue graph hash join zero`)
)

// A lexicon is a made-up language, with its most frequent words first.
type lexicon struct {
	*dice
	words []string
}

func newLexicon(d *dice) lexicon {
	coined := several(3000, func() string {
		return strings.Join(several(1+d.below(3), func() string { return uniform(d, syllables) }), "")
	})
	return lexicon{d, slices.Concat(commonWords, coined)}
}

// grammarWords is how many of the first commonWords, such as "the", noun passes over.
const grammarWords = 20

func (l lexicon) noun() string { return popular(l.dice, l.words[grammarWords:]) }

// identifier joins up to most words in camel case.
func (l lexicon) identifier(most int) string {
	name := l.noun()
	for range l.below(most) {
		word := l.noun()
		name += strings.ToUpper(word[:1]) + word[1:]
	}
	return name
}

// appendProse appends n words, each after a space. A word has a usual
// successor, so that phrases recur.
func (l lexicon) appendProse(dst []byte, n int) []byte {
	word := l.rank(len(l.words))
	for range n {
		dst = append(append(dst, ' '), l.words[word]...)
		if l.percent(60) {
			word = (word*31 + 7) % len(commonWords)
		} else {
			word = l.rank(len(l.words))
		}
	}
	return dst
}
