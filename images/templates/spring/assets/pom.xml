{{- $kind := "" }}{{ range .Services }}{{ if and (not $kind) (eq .ID "postgres" "mysql") }}{{ $kind = .ID }}{{ end }}{{ end -}}
{{- $cache := "" }}{{ range .Services }}{{ if and (not $cache) (eq .ID "redis") }}{{ $cache = .Name }}{{ end }}{{ end -}}
<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.springframework.boot</groupId>
    <artifactId>spring-boot-starter-parent</artifactId>
    <version>4.1.1</version>
    <relativePath/>
  </parent>

  <groupId>{{ .Parameters.groupId | html }}</groupId>
  <artifactId>{{ .Parameters.artifactId | html }}</artifactId>
  <version>0.1.0</version>

  <properties>
    <java.version>{{ .Parameters.java }}</java.version>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-webmvc</artifactId>
    </dependency>
{{- if $kind }}
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-jdbc</artifactId>
    </dependency>
{{- end }}
{{- if eq $kind "mysql" }}
    <dependency>
      <groupId>com.mysql</groupId>
      <artifactId>mysql-connector-j</artifactId>
      <scope>runtime</scope>
    </dependency>
{{- else if $kind }}
    <dependency>
      <groupId>org.postgresql</groupId>
      <artifactId>postgresql</artifactId>
      <scope>runtime</scope>
    </dependency>
{{- end }}
{{- if $cache }}
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-data-redis</artifactId>
    </dependency>
{{- end }}
  </dependencies>

  <build>
    <finalName>app</finalName>
    <plugins>
      <plugin>
        <groupId>org.springframework.boot</groupId>
        <artifactId>spring-boot-maven-plugin</artifactId>
      </plugin>
    </plugins>
  </build>
</project>
