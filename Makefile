# docs/development.md describes the targets, PROJECTS and TESTS; scripts/README.md REGISTRY and BASE;
# and docs/installing.md PLATFORMS, PREFIX, DESTDIR and PLUGINS.

# npm writes this file last, so an install that was cut short is done again.
INSTALLED := node_modules/.package-lock.json
# Every tool runs on the pinned Node, whichever one the system has.
PINNED := PATH="$(CURDIR)/node_modules/.bin:$$PATH"
PROJECTS := unit oracle e2e

.PHONY: build library release install uninstall images check test bench demo docs lint clean
.NOTPARALLEL:

build: $(INSTALLED)
	@$(PINNED) node scripts/build.ts

library: $(INSTALLED)
	@$(PINNED) node scripts/library.ts

release: $(INSTALLED)
	@$(PINNED) node scripts/release.ts $(PLATFORMS)

install: build
	@$(PINNED) node scripts/install.ts install

uninstall: $(INSTALLED)
	@$(PINNED) node scripts/install.ts uninstall

# docker-app is built too, since it must know the same REGISTRY.
images: build
	@$(PINNED) node scripts/images.ts

# Needs no build, root, rig or network.
check: lint
	$(PINNED) vitest run --project unit $(TESTS)

test: build
	@$(PINNED) node scripts/test.ts $(addprefix --project=,$(PROJECTS)) $(TESTS)

bench: build
	@$(PINNED) node scripts/bench.ts

demo: build
	@$(PINNED) node scripts/demo.ts

docs: $(INSTALLED)
	@$(PINNED) node scripts/docs.ts

lint: $(INSTALLED)
	$(PINNED) biome check --error-on-warnings
	$(PINNED) tsc
	$(PINNED) node scripts/check-imports.ts

clean:
	rm -rf dist

$(INSTALLED): package-lock.json
	@command -v npm >/dev/null || { echo "Error: npm is missing. Install Node.js 20 or later." >&2; exit 1; }
	npm ci --ignore-scripts --include=dev --include=optional --no-audit --no-fund
