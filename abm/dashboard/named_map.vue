<template>
  <figure id="fields">
    <div class="map">
      <img :src="address" :alt="caption">
      <div v-for="(field, index) in fields" class="field" :class="{ found: index === found }"
           :style="field.box" :title="field.name" @click="found = index">
        <span v-if="field.label || index === found">{{ field.label || field.name }}</span>
      </div>
    </div>
    <figcaption>{{ caption }}</figcaption>
    <label v-if="fields.length" class="note">
      Find a field
      <select v-model="found">
        <option :value="-1">none</option>
        <option v-for="(field, index) in fields" :value="index">{{ field.name }}</option>
      </select>
    </label>
    <p id="found" class="note" role="status">{{ fields[found] ? fields[found].account : "" }}</p>
  </figure>
</template>
