package main

import (
	"context"
	"encoding/json"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"
)

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	stores, err := openStores()
	if err != nil {
		return err
	}
	defer stores.close()

	server := &http.Server{
		Addr:              net.JoinHostPort(os.Getenv("HOST"), env("PORT", "8080")),
		Handler:           routes(stores),
		ReadHeaderTimeout: 10 * time.Second,
	}
	stopping, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM, os.Interrupt)
	defer stop()
	failed := make(chan error, 1)
	go func() { failed <- server.ListenAndServe() }()
	log.Printf("Listening on %s", server.Addr)

	select {
	case err := <-failed:
		return err
	case <-stopping.Done():
		// Within the 10 seconds that a container gets to stop.
		ctx, cancel := context.WithTimeout(context.Background(), 8*time.Second)
		defer cancel()
		return server.Shutdown(ctx)
	}
}

func routes(stores *stores) http.Handler {
	greet := func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), 5*time.Second)
		defer cancel()
		answers, err := stores.ask(ctx)
		if err != nil {
			log.Printf("A store did not answer: %v", err)
			reply(w, http.StatusServiceUnavailable, map[string]any{"error": "a store did not answer"})
			return
		}
		answers["message"] = "Hello from Go"
		reply(w, http.StatusOK, answers)
	}

	mux := http.NewServeMux()
	mux.HandleFunc("/api", greet)
	mux.HandleFunc("/healthz", func(w http.ResponseWriter, _ *http.Request) {
		reply(w, http.StatusOK, map[string]any{"status": "ok"})
	})
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/" {
			http.NotFound(w, r)
			return
		}
		greet(w, r)
	})
	return mux
}

func reply(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	if err := json.NewEncoder(w).Encode(body); err != nil {
		log.Printf("Could not answer: %v", err)
	}
}

func env(name, fallback string) string {
	if value := os.Getenv(name); value != "" {
		return value
	}
	return fallback
}
