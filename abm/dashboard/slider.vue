<template>
  <label class="slider" :id="name">
    <span aria-hidden="true">{{ label }}: <b>{{ values[stop] }}</b> {{ unit }}</span>
    <input type="range" min="0" :max="values.length - 1" v-model.number="stop" :aria-label="label"
           :aria-valuetext="(values[stop] + ' ' + unit).trim()">
  </label>
</template>
