package dev.isowatch.cli.api;

import static java.util.stream.Collectors.joining;

import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.EnumDescriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.Message;
import com.google.protobuf.ProtocolMessageEnum;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * Describes a type as lines, each a fact that a program may rely on.
 *
 * <p>Facts are worded so that a compatible change only adds some: a class is "extensible" rather
 * than "not final". The exception is {@link #DUTY}, of which a compatible change adds none.
 */
final class Signatures {
  /** Begins the line of a method that a subtype has to implement. */
  static final String DUTY = "must implement ";

  private final Class<?> type;
  private final Set<String> facts = new TreeSet<>();

  private Signatures(Class<?> type) {
    this.type = type;
  }

  static Set<String> of(Class<?> type) {
    Signatures signatures = new Signatures(type);
    try {
      signatures.describe();
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("cannot describe " + type, e);
    }
    return signatures.facts;
  }

  /** A generated type is given by its schema, from which protoc derives all of its methods. */
  private void describe() throws ReflectiveOperationException {
    if (Message.class.isAssignableFrom(type)) {
      Descriptor message = (Descriptor) type.getMethod("getDescriptor").invoke(null);
      add("message " + message.getFullName());
      message.getFields().forEach(field -> add(schema(field)));
    } else if (ProtocolMessageEnum.class.isAssignableFrom(type)) {
      EnumDescriptor values = (EnumDescriptor) type.getMethod("getDescriptor").invoke(null);
      add("enum " + values.getFullName());
      values.getValues().forEach(value -> add(value.getName() + " = " + value.getNumber()));
    } else {
      addKind();
      addSupertypes(type);
      addMembers();
    }
  }

  private static String schema(FieldDescriptor field) {
    String label = field.isRepeated() ? "repeated " : field.hasPresence() ? "optional " : "";
    String kind =
        switch (field.getType()) {
          case MESSAGE -> field.getMessageType().getFullName();
          case ENUM -> field.getEnumType().getFullName();
          default -> field.getType().name().toLowerCase(Locale.ROOT);
        };
    String oneof =
        field.getRealContainingOneof() == null
            ? ""
            : " in " + field.getRealContainingOneof().getName();
    return label + kind + " " + field.getName() + " = " + field.getNumber() + oneof;
  }

  private void addKind() {
    String kind =
        type.isInterface()
            ? "interface"
            : type.isEnum() ? "enum" : type.isRecord() ? "record" : "class";
    add(access(type.getModifiers()) + kind + " " + variables(type.getTypeParameters()));
    if (isExtensible()) {
      add("extensible");
    }
    if (type.getConstructors().length > 0 && !Modifier.isAbstract(type.getModifiers())) {
      add("instantiable");
    }
    RecordComponent[] components = type.getRecordComponents();
    for (int i = 0; components != null && i < components.length; i++) {
      add("component %02d %s".formatted(i, components[i].getName()));
    }
  }

  private boolean isExtensible() {
    return !Modifier.isFinal(type.getModifiers())
        && !type.isSealed()
        && (type.isInterface()
            || Arrays.stream(type.getDeclaredConstructors()).anyMatch(Signatures::isVisible));
  }

  private void addSupertypes(Class<?> subtype) {
    List<Type> parents = new ArrayList<>(List.of(subtype.getGenericInterfaces()));
    if (subtype.getSuperclass() != null && subtype.getSuperclass() != Object.class) {
      parents.add(subtype.getGenericSuperclass());
    }
    for (Type parent : parents) {
      Class<?> raw =
          (Class<?>) (parent instanceof ParameterizedType generic ? generic.getRawType() : parent);
      if (Modifier.isPublic(raw.getModifiers()) && raw != Enum.class && raw != Record.class) {
        add("is a " + parent.getTypeName());
      }
      if (raw != Enum.class) {
        addSupertypes(raw);
      }
    }
  }

  private void addMembers() throws IllegalAccessException {
    for (Constructor<?> constructor : type.getDeclaredConstructors()) {
      if (isVisible(constructor)) {
        add(signature(constructor, "new"));
      }
    }
    for (Field field : visible(type.getFields(), type.getDeclaredFields())) {
      addField(field);
    }
    for (Method method : visible(type.getMethods(), type.getDeclaredMethods())) {
      addMethod(method);
    }
  }

  private void addField(Field field) throws IllegalAccessException {
    int modifiers = field.getModifiers();
    String line = access(modifiers) + field.getGenericType().getTypeName() + " " + field.getName();
    if (!Modifier.isFinal(modifiers)) {
      add("assignable " + field.getName());
    } else if (Modifier.isStatic(modifiers)
        && (field.getType().isPrimitive() || field.getType() == String.class)) {
      field.setAccessible(true);
      line += " = " + field.get(null); // Compilers copy it into the programs that use it.
    }
    add(field.isEnumConstant() ? "constant " + field.getName() : line);
  }

  private void addMethod(Method method) {
    int modifiers = method.getModifiers();
    String call = method.getName() + list(method.getParameterTypes(), ", ", "(", ")");
    if (isExtensible() && Modifier.isAbstract(modifiers)) {
      add(DUTY + call);
    }
    if (method.getDeclaringClass().getName().startsWith("dev.isowatch.")) {
      add(signature(method, method.getGenericReturnType().getTypeName() + " " + method.getName()));
      if (isExtensible() && !Modifier.isFinal(modifiers) && !Modifier.isStatic(modifiers)) {
        add("overridable " + call);
      }
    }
  }

  private static String signature(Executable member, String name) {
    Type[] thrown = member.getGenericExceptionTypes();
    return access(member.getModifiers())
        + variables(member.getTypeParameters())
        + name
        + list(member.getGenericParameterTypes(), ", ", "(", member.isVarArgs() ? "...)" : ")")
        + (thrown.length == 0 ? "" : list(thrown, ", ", " throws ", ""));
  }

  private static String access(int modifiers) {
    return Modifier.toString(modifiers & (Modifier.PUBLIC | Modifier.PROTECTED | Modifier.STATIC))
        + " ";
  }

  private static String variables(TypeVariable<?>[] variables) {
    return variables.length == 0
        ? ""
        : Arrays.stream(variables)
            .map(variable -> variable + list(variable.getBounds(), " & ", " extends ", ""))
            .collect(joining(", ", "<", "> "));
  }

  private static String list(Type[] types, String between, String before, String after) {
    return Arrays.stream(types).map(Type::getTypeName).collect(joining(between, before, after));
  }

  private static <M extends Member> List<M> visible(M[] inherited, M[] declared) {
    return Stream.concat(Arrays.stream(inherited), Arrays.stream(declared))
        .filter(Signatures::isVisible)
        .toList();
  }

  private static boolean isVisible(Member member) {
    return !member.isSynthetic()
        && (member.getModifiers() & (Modifier.PUBLIC | Modifier.PROTECTED)) != 0;
  }

  private void add(String fact) {
    facts.add(fact.replaceAll("\\bjava\\.lang\\.(?=[A-Z])", "").strip());
  }
}
