// Go's own text/template behind the interpolator's flags: the reference for its output and speed.
//
//	go build -o oracle interpolate.go
//	./oracle -config c.json -source assets -destination out
//	./oracle -batch < cases.json
package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"io/fs"
	"log"
	"math"
	"os"
	"path/filepath"
	"text/template"
)

type ConfiguredService struct {
	ID         string `json:"serviceId"`
	Name       string
	Parameters map[string]string
}

type TemplateContext struct {
	ServiceID  string
	Name       string
	Parameters map[string]string
	TargetPath string
	Namespace  string
	Services   []ConfiguredService
}

// A Case renders over its Context or, without one, over free-form Data. Bytes travel as base64.
type Case struct {
	Template   []byte
	Context    *TemplateContext
	Data       any
	MissingKey string
}

type Result struct {
	Output []byte `json:"output"`
	Error  string `json:"error,omitempty"`
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	config := flag.String("config", "/run/configuration", "JSON configuration")
	source := flag.String("source", "", "folder to read")
	destination := flag.String("destination", "", "folder to write")
	batch := flag.Bool("batch", false, "read a JSON list of cases, and write their results")
	flag.Parse()

	if *batch {
		renderBatch()
	} else {
		renderFolder(*config, *source, *destination)
	}
}

func renderFolder(config, source, destination string) {
	var context TemplateContext
	must(0, json.Unmarshal(must(os.ReadFile(config)), &context))
	must(0, filepath.WalkDir(source, func(path string, entry fs.DirEntry, err error) error {
		name := must(filepath.Rel(source, must(path, err)))
		target := filepath.Join(destination, name)
		if entry.IsDir() {
			return os.MkdirAll(target, 0o755)
		}
		var out bytes.Buffer
		must(0, must(template.New(name).Parse(string(must(os.ReadFile(path))))).Execute(&out, context))
		return os.WriteFile(target, out.Bytes(), must(entry.Info()).Mode())
	}))
}

func renderBatch() {
	var cases []Case
	must(0, json.NewDecoder(os.Stdin).Decode(&cases))
	results := make([]Result, len(cases))
	for i, c := range cases {
		var out bytes.Buffer
		parsed, err := template.New("case").Option("missingkey=" + c.MissingKey).Parse(string(c.Template))
		if err == nil {
			err = parsed.Execute(&out, c.data())
		}
		if err != nil {
			results[i].Error = err.Error()
		} else {
			results[i].Output = out.Bytes()
		}
	}
	must(0, json.NewEncoder(os.Stdout).Encode(results))
}

// Lists lose the spare capacity that the JSON decoder happens to leave, which `slice` could otherwise reach.
func (c Case) data() any {
	if c.Context == nil {
		return asFromYAML(c.Data)
	}
	count := len(c.Context.Services)
	c.Context.Services = c.Context.Services[:count:count]
	return *c.Context
}

// Whole numbers become ints.
func asFromYAML(data any) any {
	switch value := data.(type) {
	case float64:
		if value == math.Trunc(value) && math.Abs(value) < 1<<53 {
			return int(value)
		}
	case []any:
		for i := range value {
			value[i] = asFromYAML(value[i])
		}
		return value[:len(value):len(value)]
	case map[string]any:
		for key := range value {
			value[key] = asFromYAML(value[key])
		}
	}
	return data
}
