{{- $kind := "" }}{{ range .Services }}{{ if and (not $kind) (eq .ID "postgres" "mysql") }}{{ $kind = .ID }}{{ end }}{{ end -}}
{{- $cache := "" }}{{ range .Services }}{{ if and (not $cache) (eq .ID "redis") }}{{ $cache = .Name }}{{ end }}{{ end -}}
package main

import (
	"context"
{{- if $kind }}
	"database/sql"
{{- end }}
{{- if or $kind $cache }}
	"net"
{{- if eq $kind "postgres" }}
	"net/url"
{{- end }}
	"os"
	"strings"
	"time"
{{ if eq $kind "mysql" }}
	"github.com/go-sql-driver/mysql"
{{- end }}
{{- if $cache }}
	"github.com/gomodule/redigo/redis"
{{- end }}
{{- if eq $kind "postgres" }}
	_ "github.com/lib/pq"
{{- end }}
{{- end }}
)

// Connections are made and remade as needed, so the services may start in any order.
type stores struct {
{{- if $kind }}
	db *sql.DB
{{- end }}
{{- if $cache }}
	kv *redis.Pool
{{- end }}
}

func openStores() (s *stores, err error) {
	s = &stores{}
{{- if $kind }}
	if s.db, err = openDatabase(); err != nil {
		return nil, err
	}
	s.db.SetMaxOpenConns(10)
	s.db.SetConnMaxLifetime(3 * time.Minute)
{{- end }}
{{- if $cache }}
	if s.kv, err = openRedis(); err != nil {
		return nil, err
	}
{{- end }}
	return s, nil
}

func (s *stores) ask(ctx context.Context) (map[string]any, error) {
	answers := map[string]any{}
{{- if $kind }}
	var version string
	if err := s.db.QueryRowContext(ctx, "SELECT version()").Scan(&version); err != nil {
		return nil, err
	}
	answers["database"] = version
{{- end }}
{{- if $cache }}
	connection := s.kv.Get()
	defer connection.Close()
	visits, err := redis.Int(connection.Do("INCR", "visits"))
	if err != nil {
		return nil, err
	}
	answers["visits"] = visits
{{- end }}
	return answers, nil
}

func (s *stores) close() {
{{- if $kind }}
	s.db.Close()
{{- end }}
{{- if $cache }}
	s.kv.Close()
{{- end }}
}
{{- if $kind }}

func openDatabase() (*sql.DB, error) {
	password, err := readSecret("DATABASE_PASSWORD_FILE")
	if err != nil {
		return nil, err
	}
{{- if eq $kind "mysql" }}
	config := mysql.NewConfig()
	config.Net = "tcp"
	config.Addr = net.JoinHostPort(os.Getenv("DATABASE_HOST"), env("DATABASE_PORT", "3306"))
	config.DBName = os.Getenv("DATABASE_NAME")
	config.User = os.Getenv("DATABASE_USER")
	config.Passwd = password
	connector, err := mysql.NewConnector(config)
	if err != nil {
		return nil, err
	}
	return sql.OpenDB(connector), nil
{{- else }}
	address := url.URL{
		Scheme:   "postgres",
		User:     url.UserPassword(os.Getenv("DATABASE_USER"), password),
		Host:     net.JoinHostPort(os.Getenv("DATABASE_HOST"), env("DATABASE_PORT", "5432")),
		Path:     "/" + os.Getenv("DATABASE_NAME"),
		RawQuery: "connect_timeout=3&sslmode=" + env("PGSSLMODE", "disable"),
	}
	return sql.Open("postgres", address.String())
{{- end }}
}
{{- end }}
{{- if $cache }}

func openRedis() (*redis.Pool, error) {
	password, err := readSecret("REDIS_PASSWORD_FILE")
	if err != nil {
		return nil, err
	}
	address := net.JoinHostPort(os.Getenv("REDIS_HOST"), env("REDIS_PORT", "6379"))
	dial := func() (redis.Conn, error) {
		return redis.Dial("tcp", address, redis.DialPassword(password),
			redis.DialConnectTimeout(3*time.Second), redis.DialReadTimeout(3*time.Second))
	}
	return &redis.Pool{Dial: dial, MaxIdle: 4, IdleTimeout: time.Minute}, nil
}
{{- end }}
{{- if or $kind $cache }}

func readSecret(variable string) (string, error) {
	content, err := os.ReadFile(os.Getenv(variable))
	return strings.TrimRight(string(content), "\n"), err
}
{{- end }}
