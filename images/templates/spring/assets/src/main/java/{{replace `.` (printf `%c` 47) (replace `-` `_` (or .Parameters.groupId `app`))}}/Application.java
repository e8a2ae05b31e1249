{{- /* The group, as far as Java allows it in a package's name. */ -}}
{{- $package := "" }}{{ range splitList "." (or .Parameters.groupId "app") }}
  {{- $part := "" }}{{ range splitList "" . }}{{ $part = print $part (ternary . "_" (contains (lower .) "abcdefghijklmnopqrstuvwxyz0123456789")) }}{{ end }}
  {{- $reserved := " _ abstract assert boolean break byte case catch char class const continue default do double else enum extends false final finally float for goto if implements import instanceof int interface long native new null package private protected public return short static strictfp super switch synchronized this throw throws transient true try void volatile while " }}
  {{- if or (lt $part "A") (contains (printf " %s " $part) $reserved) }}{{ $part = print "_" $part }}{{ end }}
  {{- $package = print $package (ternary "." "" $package) $part }}
{{- end -}}
package {{ $package }};

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;

@SpringBootApplication
public class Application {
    public static void main(String[] args) {
        SpringApplication.run(Application.class, args);
    }
}
