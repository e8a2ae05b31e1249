// Renders a chart as Helm 3 does, with text/template and Sprig. It reads a JSON list of cases, and answers each with
// the objects or an error.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"text/template"

	"github.com/Masterminds/sprig"
	"gopkg.in/yaml.v2"
)

type table = map[string]interface{}

// Helm's .Values is a named type, which some of Sprig's functions refuse.
type values table

type request struct {
	Chart, Release string
	Values         string            // the text of a file given with -f
	Set            map[string]string // as --set, after its own escapes are read
}

// Helm reads YAML by way of JSON, so every number becomes a float64.
func viaJSON(node interface{}) interface{} {
	switch typed := node.(type) {
	case map[interface{}]interface{}:
		result := table{}
		for key, value := range typed {
			result[fmt.Sprint(key)] = viaJSON(value)
		}
		return result
	case []interface{}:
		for index, item := range typed {
			typed[index] = viaJSON(item)
		}
	case int:
		return float64(typed)
	case uint64:
		return float64(typed)
	}
	return node
}

func read(text string) table {
	var node interface{}
	check(yaml.UnmarshalStrict([]byte(text), &node))
	result, _ := viaJSON(node).(table)
	return result
}

func overlay(base, over table) table {
	if base == nil {
		base = table{}
	}
	for key, value := range over {
		if inner, isTable := value.(table); isTable {
			below, _ := base[key].(table)
			base[key] = overlay(below, inner)
		} else if value == nil {
			delete(base, key)
		} else {
			base[key] = value
		}
	}
	return base
}

func assignment(path []string, text string) interface{} {
	if len(path) > 0 {
		return table{path[0]: assignment(path[1:], text)}
	}
	switch lower := strings.ToLower(text); lower {
	case "true", "false":
		return lower == "true"
	case "null":
		return nil
	}
	if number, err := strconv.ParseInt(text, 10, 64); err == nil && (text == "0" || text[0] != '0') {
		return number
	}
	return text
}

var separator = regexp.MustCompile(`(?:^|\s*\n)---\s*`)

func render(asked request) (answer table) {
	defer func() {
		if failure := recover(); failure != nil {
			answer = table{"error": fmt.Sprint(failure)}
		}
	}()
	defaults, err := os.ReadFile(filepath.Join(asked.Chart, "values.yaml"))
	check(err)
	given := overlay(read(string(defaults)), read(asked.Values))
	for name, text := range asked.Set {
		overlay(given, assignment(strings.Split(name, "."), text).(table))
	}

	chart := template.New("").Option("missingkey=zero").Funcs(sprig.TxtFuncMap())
	chart.Funcs(template.FuncMap{
		"include": func(name string, data interface{}) (string, error) {
			var text strings.Builder
			err := chart.ExecuteTemplate(&text, name, data)
			return text.String(), err
		},
		"required": func(message string, value interface{}) (interface{}, error) {
			if value == nil || value == "" {
				return nil, errors.New(message)
			}
			return value, nil
		},
	})
	files, _ := filepath.Glob(filepath.Join(asked.Chart, "templates", "*"))
	template.Must(chart.ParseFiles(files...))

	objects := []table{}
	for _, file := range files {
		if strings.HasPrefix(filepath.Base(file), "_") {
			continue
		}
		var text strings.Builder
		data := table{"Values": values(given), "Release": table{"Name": asked.Release, "Service": "Helm"}}
		check(chart.ExecuteTemplate(&text, filepath.Base(file), data))
		for _, document := range separator.Split(strings.ReplaceAll(text.String(), "<no value>", ""), -1) {
			if object := read(strings.TrimSpace(document) + "\n"); object != nil {
				objects = append(objects, object)
			}
		}
	}
	return table{"objects": objects}
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func main() {
	var requests []request
	check(json.NewDecoder(os.Stdin).Decode(&requests))
	answers := make([]table, len(requests))
	for index, asked := range requests {
		answers[index] = render(asked)
	}
	check(json.NewEncoder(os.Stdout).Encode(answers))
}
