FROM maven:3.9-eclipse-temurin-{{ .Parameters.java }} AS build
WORKDIR /src
COPY pom.xml ./
RUN mvn --batch-mode dependency:go-offline
COPY src ./src
RUN mvn --batch-mode package

FROM eclipse-temurin:{{ .Parameters.java }}-jre-alpine
COPY --from=build /src/target/app.jar /app.jar
USER 10001:10001
EXPOSE 8080
CMD ["java", "-XX:MaxRAMPercentage=75", "-jar", "/app.jar"]
