from django.urls import path

from . import views

urlpatterns = [
    path("", views.greet),
    path("api", views.greet),
    path("healthz", views.health),
]
