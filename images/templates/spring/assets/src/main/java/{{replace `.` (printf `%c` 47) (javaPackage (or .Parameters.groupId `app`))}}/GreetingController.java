{{- $kind := "" }}{{ range .Services }}{{ if and (not $kind) (eq .ID "postgres" "mysql") }}{{ $kind = .ID }}{{ end }}{{ end -}}
{{- $cache := "" }}{{ range .Services }}{{ if and (not $cache) (eq .ID "redis") }}{{ $cache = .Name }}{{ end }}{{ end -}}
package {{ javaPackage (or .Parameters.groupId "app") }};

import java.util.LinkedHashMap;
import java.util.Map;
{{- if or $kind $cache }}
import org.slf4j.LoggerFactory;
import org.springframework.dao.DataAccessException;
{{- if $cache }}
import org.springframework.data.redis.core.StringRedisTemplate;
{{- end }}
import org.springframework.http.ResponseEntity;
{{- if $kind }}
import org.springframework.jdbc.core.simple.JdbcClient;
{{- end }}
import org.springframework.web.bind.annotation.ExceptionHandler;
{{- end }}
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
class GreetingController {
{{- if or $kind $cache }}
{{- if $kind }}
    private final JdbcClient database;
{{- end }}
{{- if $cache }}
    private final StringRedisTemplate cache;
{{- end }}

    GreetingController({{ if $kind }}JdbcClient database{{ end }}{{ if and $kind $cache }}, {{ end }}{{ if $cache }}StringRedisTemplate cache{{ end }}) {
{{- if $kind }}
        this.database = database;
{{- end }}
{{- if $cache }}
        this.cache = cache;
{{- end }}
    }

    @ExceptionHandler
    ResponseEntity<Map<String, String>> unavailable(DataAccessException error) {
        LoggerFactory.getLogger(getClass()).error("A store did not answer", error);
        return ResponseEntity.status(503).body(Map.of("error", "a store did not answer"));
    }
{{ end }}
    @GetMapping("/healthz")
    Map<String, String> health() {
        return Map.of("status", "ok");
    }

    @GetMapping({"/", "/api"})
    Map<String, Object> greet() {
        Map<String, Object> answers = new LinkedHashMap<>();
        answers.put("message", "Hello from Spring Boot");
{{- if $kind }}
        answers.put("database", database.sql("SELECT version()").query(String.class).single());
{{- end }}
{{- if $cache }}
        answers.put("visits", cache.opsForValue().increment("visits"));
{{- end }}
        return answers;
    }
}
