FROM golang:{{ .Parameters.go }}-alpine AS build
WORKDIR /src
COPY go.* ./
RUN go mod download
COPY . .
# -mod=mod lets the first build do without a go.sum.
RUN CGO_ENABLED=0 go build -mod=mod -trimpath -ldflags="-s -w" -o /server .

FROM alpine:3.23
COPY --from=build /server /server
USER 10001:10001
EXPOSE 8080
CMD ["/server"]
