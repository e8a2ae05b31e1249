apiVersion: v1alpha1
kind: RepositoryContent

services:
  - apiVersion: v1alpha1
    kind: ServiceTemplate
    metadata:
      name: express
      platforms: [linux]
    spec:
      title: Express
      description: Node.js web application with Express
      source:
        folder: express
      parameters:
        - name: node
          description: Node.js version
          type: enum
          defaultValue: "24"
          values:
            - { value: "24", description: "24" }
            - { value: "22", description: "22" }
        - name: externalPort
          description: External port
          type: hostPort
          defaultValue: "3000"
          emptyBehind: [react, nginx]

  - apiVersion: v1alpha1
    kind: ServiceTemplate
    metadata:
      name: react
      platforms: [linux]
    spec:
      title: React
      description: React front end, built by Vite and served by NGINX
      source:
        folder: react
      parameters:
        - name: node
          description: Node.js version
          type: enum
          defaultValue: "24"
          values:
            - { value: "24", description: "24" }
            - { value: "22", description: "22" }
        - name: externalPort
          description: External port
          type: hostPort
          defaultValue: "8080"
          emptyBehind: [nginx]

  - apiVersion: v1alpha1
    kind: ServiceTemplate
    metadata:
      name: flask
      platforms: [linux]
    spec:
      title: Flask
      description: Python web application with Flask
      source:
        folder: flask
      parameters:
        - name: python
          description: Python version
          type: enum
          defaultValue: "3.14"
          values:
            - { value: "3.14", description: "3.14" }
            - { value: "3.13", description: "3.13" }
        - name: externalPort
          description: External port
          type: hostPort
          defaultValue: "5000"
          emptyBehind: [react, nginx]

  - apiVersion: v1alpha1
    kind: ServiceTemplate
    metadata:
      name: django
      platforms: [linux]
    spec:
      title: Django
      description: Python web application with Django
      source:
        folder: django
      parameters:
        - name: python
          description: Python version
          type: enum
          defaultValue: "3.14"
          values:
            - { value: "3.14", description: "3.14" }
            - { value: "3.13", description: "3.13" }
        - name: externalPort
          description: External port
          type: hostPort
          defaultValue: "8000"
          emptyBehind: [react, nginx]

  - apiVersion: v1alpha1
    kind: ServiceTemplate
    metadata:
      name: golang
      platforms: [linux]
    spec:
      title: Go
      description: Go web application with net/http
      source:
        folder: golang
      parameters:
        - name: go
          description: Go version
          type: enum
          defaultValue: "1.27"
          values:
            - { value: "1.27", description: "1.27" }
            - { value: "1.26", description: "1.26" }
        - name: externalPort
          description: External port
          type: hostPort
          defaultValue: "8081"
          emptyBehind: [react, nginx]

  - apiVersion: v1alpha1
    kind: ServiceTemplate
    metadata:
      name: spring
      platforms: [linux]
    spec:
      title: Spring Boot
      description: Java web application with Spring Boot
      source:
        folder: spring
      parameters:
        - name: java
          description: Java version
          type: enum
          defaultValue: "25"
          values:
            - { value: "25", description: "25" }
            - { value: "21", description: "21" }
        - name: groupId
          description: Maven group ID, and the Java package
          type: string
          defaultValue: com.example
        - name: artifactId
          description: Maven artifact ID
          type: string
          defaultValue: app
        - name: externalPort
          description: External port
          type: hostPort
          defaultValue: "8082"
          emptyBehind: [react, nginx]

  - apiVersion: v1alpha1
    kind: ServiceTemplate
    metadata:
      name: nginx
      platforms: [linux]
    spec:
      title: NGINX
      description: Reverse proxy for a back end, or a server of static files
      source:
        folder: nginx
      parameters:
        - name: externalPort
          description: External port
          type: hostPort
          defaultValue: "8088"

  - apiVersion: v1alpha1
    kind: ServiceTemplate
    metadata:
      name: postgres
      platforms: [linux]
    spec:
      title: PostgreSQL
      description: PostgreSQL database
      source:
        folder: postgres
      parameters:
        - name: version
          description: PostgreSQL version
          type: enum
          defaultValue: "18"
          values:
            - { value: "18", description: "18" }
            - { value: "17", description: "17" }
        - name: database
          description: Name of the database
          type: string
          defaultValue: app
        - name: user
          description: Name of its user
          type: string
          defaultValue: app

  - apiVersion: v1alpha1
    kind: ServiceTemplate
    metadata:
      name: mysql
      platforms: [linux]
    spec:
      title: MySQL
      description: MySQL database
      source:
        folder: mysql
      parameters:
        - name: version
          description: MySQL version
          type: enum
          defaultValue: "8.4"
          values:
            - { value: "8.4", description: "8.4" }
            - { value: "9", description: "9" }
        - name: database
          description: Name of the database
          type: string
          defaultValue: app
        - name: user
          description: Name of its user
          type: string
          defaultValue: app

  - apiVersion: v1alpha1
    kind: ServiceTemplate
    metadata:
      name: redis
      platforms: [linux]
    spec:
      title: Redis
      description: Redis key-value store
      source:
        folder: redis
      parameters:
        - name: version
          description: Redis version
          type: enum
          defaultValue: "8"
          values:
            - { value: "8", description: "8" }
            - { value: "7.4", description: "7.4" }

templates:
  - apiVersion: v1alpha1
    kind: ApplicationTemplate
    metadata:
      name: express-mysql
      platforms: [linux]
    spec:
      title: Express / MySQL application
      description: Node.js back end with a MySQL database
      services:
        - name: back
          serviceId: express
          parameters:
            externalPort: "9000"
        - name: db
          serviceId: mysql

  - apiVersion: v1alpha1
    kind: ApplicationTemplate
    metadata:
      name: react-express-postgres
      platforms: [linux]
    spec:
      title: React / Express / PostgreSQL application
      description: React front end and Node.js back end with a PostgreSQL database
      services:
        - name: front
          serviceId: react
        - name: back
          serviceId: express
        - name: db
          serviceId: postgres

  - apiVersion: v1alpha1
    kind: ApplicationTemplate
    metadata:
      name: flask-redis
      platforms: [linux]
    spec:
      title: Flask / Redis application
      description: Flask back end with a Redis store
      services:
        - name: back
          serviceId: flask
        - name: cache
          serviceId: redis

  - apiVersion: v1alpha1
    kind: ApplicationTemplate
    metadata:
      name: django-postgres
      platforms: [linux]
    spec:
      title: Django / PostgreSQL application
      description: Django back end with a PostgreSQL database
      services:
        - name: back
          serviceId: django
        - name: db
          serviceId: postgres

  - apiVersion: v1alpha1
    kind: ApplicationTemplate
    metadata:
      name: nginx-golang-postgres
      platforms: [linux]
    spec:
      title: NGINX / Go / PostgreSQL application
      description: Go back end behind NGINX, with a PostgreSQL database
      services:
        - name: proxy
          serviceId: nginx
        - name: back
          serviceId: golang
        - name: db
          serviceId: postgres

  - apiVersion: v1alpha1
    kind: ApplicationTemplate
    metadata:
      name: react-spring-mysql
      platforms: [linux]
    spec:
      title: React / Spring Boot / MySQL application
      description: React front end and Spring Boot back end with a MySQL database
      services:
        - name: front
          serviceId: react
        - name: back
          serviceId: spring
        - name: db
          serviceId: mysql
